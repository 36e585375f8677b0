import type { Artifact } from '../api/modules';
import { artifactKey, formatId } from '../repository/module-id';
import type { PublishedModule } from '../repository/module-source';
import { allChoices } from './host-types';
import type { Lock } from './lock-file';
import { ModuleLoader } from './module-loader';
import type { ResolveRequest } from './resolution';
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

/** Resolves every host type and environment, held to `lock` if given, and fetches all that any of them needs. */
export async function resolveEverything(request: ResolveRequest, lock?: Lock): Promise<FetchedModule[]> {
  const loader = await ModuleLoader.open(request, lock);
  try {
    const choices =
      request.assembly === undefined ? [{}] : allChoices((await loader.require(request.assembly)).descriptor);
    const resolutions = await settle(choices.map((choice) => resolveHost({ ...request, ...choice }, loader)));

    const modules = new Map<string, { published: PublishedModule; askedAs: string[]; wanted: Map<string, Artifact> }>();
    for (const [asked, published] of loader.consulted) {
      const id = formatId(published.descriptor.id);
      const entry = modules.get(id) ?? { published, askedAs: [] as string[], wanted: new Map() };
      modules.set(id, entry);
      entry.askedAs.push(asked);
    }
    for (const { module } of resolutions.flatMap(modulesOf)) {
      for (const artifact of module.artifacts)
        modules.get(formatId(module))?.wanted.set(artifactKey(artifact), artifact);
    }

    const fetch = async (published: PublishedModule, artifact: Artifact): Promise<FetchedArtifact> => {
      const file = await loader.fetch(published, artifact);
      return { artifact, file, sha256: loader.sha256Of(file) };
    };
    return await settle(
      [...modules.values()].map(async ({ published, askedAs, wanted }) => ({
        published,
        askedAs,
        artifacts: await settle([...wanted.values()].map((artifact) => fetch(published, artifact))),
      })),
    );
  } finally {
    await loader.close();
  }
}
