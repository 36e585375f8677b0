import { hostIncludingEverything } from './host-including-everything';
import { LazyRemoteSources } from './remote-sources';
import type { Resolution, ResolveRequest } from './resolution';

async function resolveComponents(request: ResolveRequest): Promise<Resolution> {
  if (request.assembly !== undefined || request.modules.length > 0) {
    const { resolveModules } = await import('./resolve-modules');
    return resolveModules(request);
  }
  return {
    hostType: hostIncludingEverything(request.hostType),
    environment: request.environment,
    components: [],
    requested: new Map(),
    edges: [],
    close: async () => {},
  };
}

/** Turns the assembly, host type and environment into modules. Close the result when its files are fetched. */
export async function resolveDeployment(request: ResolveRequest): Promise<Resolution> {
  const resolution = await resolveComponents(request);
  const remote = new LazyRemoteSources(request);
  return { ...resolution, remote, close: () => resolution.close().finally(() => remote.close()) };
}
