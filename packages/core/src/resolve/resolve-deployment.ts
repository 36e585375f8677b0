import { hostIncludingEverything } from './host-including-everything';
import type { Resolution, ResolveRequest } from './resolution';

/** Turns the assembly, host type and environment into modules. Close the result when its files are fetched. */
export async function resolveDeployment(request: ResolveRequest): Promise<Resolution> {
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
