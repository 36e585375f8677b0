import { formatId } from '../repository/module-id';
import { describeAssembly } from './describe-module';
import { isForOtherHosts } from './is-for-other-hosts';
import { readLock } from './lock-file';
import { ModuleLoader } from './module-loader';
import type { Resolution, ResolvedModule, ResolveRequest } from './resolution';
import { resolveHost } from './resolve-host';
import { settle } from './settle';

export function modulesOf({ assembly, components }: Resolution): readonly ResolvedModule[] {
  return assembly ? [assembly, ...components] : components;
}

/** A mismatch must stop the run before any script does. What is left out here is checked if a script asks for it. */
async function verifyArtifacts(resolution: Resolution): Promise<void> {
  await settle(
    modulesOf(resolution).flatMap(({ module, fetch }) =>
      module.artifacts.filter((artifact) => !isForOtherHosts(artifact, resolution.hostType)).map(fetch),
    ),
  );
}

/** Resolves one host, with the confs that the assembly's settings add. */
export async function resolveWithSettings(request: ResolveRequest, loader: ModuleLoader): Promise<Resolution> {
  const assembly = request.assembly === undefined ? undefined : await loader.require(request.assembly);
  const confs =
    assembly &&
    (await request.onAssembly?.(describeAssembly(assembly.descriptor, []), (file) => loader.fetch(assembly, file)));
  return resolveHost({ ...request, confs }, loader);
}

export async function resolveModules(request: ResolveRequest): Promise<Resolution> {
  const lock = request.pins ? undefined : await readLock(request.baseDirectory);
  const loader = await ModuleLoader.open(request, lock);
  try {
    const resolution = await resolveWithSettings(request, loader);
    if ((lock || (loader.checksSignatures && !request.pins)) && !request.descriptorsOnly)
      await verifyArtifacts(resolution);
    for (const { asked, selected, reason } of resolution.edges) {
      if (reason !== 'evicted') continue;
      request.reporter.warn(
        `The config asks for ${formatId(asked)}, but another module needs ${selected.revision}, which wins.`,
      );
    }
    return resolution;
  } catch (error) {
    await loader.close();
    throw error;
  }
}
