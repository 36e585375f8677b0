import type { Artifact, ModuleId } from '../api/modules';
import type { Dependency } from '../repository/descriptor';
import { artifactKey, formatId, moduleKey } from '../repository/module-id';
import type { PublishedModule } from '../repository/module-source';
import type { ChainLookup, RepositoryChain } from '../repository/repository-chain';
import { isDynamic } from '../repository/revisions';
import { isStowlineError, type Problem, StowlineError } from '../support/error';
import type { ResolveRequest } from './resolution';

/** A module that cannot be had is no error until it turns out to be needed. */
export type Loaded =
  { readonly module: PublishedModule } | { readonly module?: undefined; readonly problems: readonly Problem[] };

/** Loads each module and each artifact once. */
export class ModuleLoader {
  private readonly modules = new Map<string, Promise<Loaded>>();
  private readonly files = new Map<string, Promise<string>>();
  private readonly pins: ReadonlyMap<string, string>;

  constructor(
    private readonly chain: RepositoryChain,
    private readonly request: Pick<ResolveRequest, 'pins' | 'reporter'>,
  ) {
    this.pins = new Map(request.pins?.map((pin) => [moduleKey(pin), pin.revision]));
  }

  get isRemote(): boolean {
    return this.chain.isRemote;
  }

  load(dependency: Dependency): Promise<Loaded> {
    const key = formatId(dependency);
    const loading = this.modules.get(key) ?? this.tryToFind(dependency);
    this.modules.set(key, loading);
    return loading;
  }

  fetch(module: PublishedModule, artifact: Artifact): Promise<string> {
    const key = `${formatId(module.descriptor.id)} ${artifactKey(artifact)}`;
    const fetching = this.files.get(key) ?? module.fetch(artifact);
    this.files.set(key, fetching);
    return fetching;
  }

  close(): Promise<void> {
    return this.chain.close();
  }

  private async tryToFind(dependency: Dependency): Promise<Loaded> {
    const { org, name, revision } = dependency;
    const id = { org, name, revision: (isDynamic(revision) && this.pins.get(moduleKey(dependency))) || revision };
    const lookup: ChainLookup = {
      freshness: dependency.changing ? 'fresh' : 'cached',
      extra: dependency.extra,
      artifact: dependency.artifacts[0]?.artifact,
    };
    try {
      const module = await this.chain.find(id, lookup);
      if (!module) throw await this.notFound(id, lookup);
      for (const warning of module.descriptor.warnings ?? []) this.request.reporter.warn(warning);
      return { module };
    } catch (error) {
      if (!isStowlineError(error)) throw error;
      return { problems: error.problems };
    }
  }

  private async notFound(id: ModuleId, lookup: ChainLookup): Promise<StowlineError> {
    const places = this.chain.placesOf(id, lookup);
    const known = await this.chain.revisionsOf(id, lookup).catch(() => []);
    const tried = places.map((place) => `\n  tried ${place}`).join('');
    const others = known.length > 0 ? `\n  the latest revisions listed: ${known.slice(0, 8).join(', ')}` : '';
    return new StowlineError({
      code: 'MODULE_NOT_FOUND',
      message: `${formatId(id)} is in no repository.${tried}${others}`,
      hint:
        places.length > 0
          ? "Check the name and revision, and each repository's location and patterns."
          : "Add a repository to the config, such as repositories: [ivy('./repo')].",
    });
  }
}
