import type { Artifact } from '../api/modules';
import { expandConfs } from '../repository/confs';
import { artifactKey, formatId } from '../repository/module-id';
import type { PublishedModule } from '../repository/module-source';
import { allChoices, type HostChoice } from './host-types';
import type { Lock } from './lock-file';
import { ModuleLoader } from './module-loader';
import type { Resolution, ResolveRequest } from './resolution';
import { resolveHost } from './resolve-host';
import { modulesOf } from './resolve-modules';
import { settle } from './settle';

export interface FetchedArtifact {
  readonly artifact: Artifact;
  readonly file: string;
  readonly sha256: string;
}

export interface FetchedModule {
  /** Has the descriptor's files, and the path of each artifact in its repository. */
  readonly published: PublishedModule;
  /** Each `org:name:selector` that led to it. */
  readonly askedAs: readonly string[];
  /** Those that any host deploys; none for a module that was read and then evicted. */
  readonly artifacts: readonly FetchedArtifact[];
}

export interface EverythingOptions {
  /** Enforced if given. */
  readonly lock?: Lock;
  /** Free labels to resolve beside the request's own, where the assembly declares none. */
  readonly hostTypes?: readonly string[];
  readonly environments?: readonly string[];
  /** A config that is a function may name other modules and repositories for each choice. */
  requestFor?(choice: HostChoice): Promise<ResolveRequest>;
}

interface Entry {
  readonly loader: ModuleLoader;
  readonly published: PublishedModule;
  readonly askedAs: Set<string>;
  readonly wanted: Map<string, Artifact>;
}

async function fetchModule({ loader, published, askedAs, wanted }: Entry): Promise<FetchedModule> {
  const artifacts = [...wanted.values()].map(async (artifact) => {
    const file = await loader.fetch(published, artifact);
    return { artifact, file, sha256: loader.sha256Of(file) };
  });
  return { published, askedAs: [...askedAs], artifacts: await settle(artifacts) };
}

function collect(loaders: Iterable<ModuleLoader>, resolutions: readonly Resolution[]): Entry[] {
  const entries = new Map<string, Entry>();
  for (const loader of loaders) {
    for (const [asked, published] of loader.consulted) {
      const id = formatId(published.descriptor.id);
      const entry = entries.get(id) ?? { loader, published, askedAs: new Set(), wanted: new Map() };
      entries.set(id, entry);
      entry.askedAs.add(asked);
    }
  }
  for (const { module } of resolutions.flatMap(modulesOf)) {
    for (const artifact of module.artifacts) entries.get(formatId(module))?.wanted.set(artifactKey(artifact), artifact);
  }
  return [...entries.values()];
}

/** Resolves every host type and environment, and fetches all that any of them needs. */
export async function resolveEverything(
  request: ResolveRequest,
  options: EverythingOptions = {},
): Promise<FetchedModule[]> {
  const { lock, hostTypes = [], environments = [], requestFor } = options;
  const loaders = new Map<string, ModuleLoader>();
  const loaderFor = async ({ repositories, trust }: ResolveRequest): Promise<ModuleLoader> => {
    const key = JSON.stringify([repositories, trust]);
    const loader = loaders.get(key) ?? (await ModuleLoader.open({ ...request, repositories, trust }, lock));
    loaders.set(key, loader);
    return loader;
  };
  try {
    const assembly =
      request.assembly === undefined ? undefined : await (await loaderFor(request)).require(request.assembly);
    const labels = { hostType: [request.hostType, ...hostTypes], environment: [request.environment, ...environments] };
    const hosts: [ResolveRequest & HostChoice, ModuleLoader][] = [];
    for (const choice of allChoices(assembly?.descriptor, labels)) {
      const chosen = { ...((await requestFor?.(choice)) ?? request), ...choice };
      hosts.push([chosen, await loaderFor(chosen)]);
    }
    // A settings script may pick any conf, and is not run to find out which.
    if (
      hosts[0] &&
      assembly?.descriptor.artifacts.some(({ artifact }) => artifact.type.startsWith('deploy-settings-'))
    ) {
      hosts.push([{ ...hosts[0][0], confs: expandConfs(assembly.descriptor, '*') }, hosts[0][1]]);
    }
    const resolutions = await settle(hosts.map((host) => resolveHost(...host)));
    return await settle(collect(loaders.values(), resolutions).map(fetchModule));
  } finally {
    for (const loader of loaders.values()) await loader.close();
  }
}
