import type { Artifact, ModuleId } from '../api/modules';
import { type Dependency, jarOf } from '../repository/descriptor';
import { artifactKey, formatId, parseArtifactNotation } from '../repository/module-id';
import { notCached, type PublishedModule } from '../repository/module-source';
import { type ChainLookup, RepositoryChain } from '../repository/repository-chain';
import { acceptsRevision, compareRevisions, isDynamic } from '../repository/revisions';
import { isStowlineError, StowlineError } from '../support/error';
import { type Lock, lockMismatch, notLocked } from './lock-file';
import { frozenChain, type ModuleChain } from './module-chain';
import type { RepositoryRequest } from './resolution';

/** A module that cannot be had is no error until it turns out to be needed. */
export type Loaded =
  { readonly module: PublishedModule } | { readonly module?: undefined; readonly error: StowlineError };

type OnFetched = (module: PublishedModule, artifact: Artifact, file: string) => void;

/** The dependency that a notation in the config stands for. */
export function dependencyOn(notation: string): Dependency {
  const { id, artifact } = parseArtifactNotation(notation);
  return dependencyOnModule(id, artifact);
}

export function dependencyOnModule(id: ModuleId, artifact?: Artifact): Dependency {
  return {
    ...id,
    mapping: new Map([['*', ['default']]]),
    force: false,
    transitive: true,
    changing: false,
    artifacts: artifact ? [{ artifact, confs: ['*'] }] : [],
    includes: [],
    excludes: [],
    extra: {},
  };
}

export function digestsOf(module: PublishedModule): string[] {
  return module.documents.map(({ sha256 }) => sha256);
}

/** Loads each module and each artifact once, and holds them to the lock. */
export class ModuleLoader {
  /** Every module that had a say in a resolution, evicted or not, by what was asked for. */
  readonly consulted = new Map<string, PublishedModule>();
  private readonly warned = new Set<string>();

  private constructor(
    private readonly chain: ModuleChain,
    private readonly request: RepositoryRequest,
    private readonly lock: Lock | undefined,
    private readonly modules = new Map<string, Promise<Loaded>>(),
    private readonly files = new Map<string, Promise<string>>(),
    private readonly onFetched?: OnFetched,
  ) {}

  static async open(request: RepositoryRequest, lock?: Lock): Promise<ModuleLoader> {
    const repositories = request.repositories.map((one) => ({ ...one, trust: one.trust ?? request.trust }));
    const chain = frozenChain() ?? (await RepositoryChain.open(repositories, request));
    return new ModuleLoader(chain, request, lock);
  }

  /** A loader that shares what this one has loaded, and keeps its own account of what was consulted and fetched. */
  branch(onFetched: OnFetched): ModuleLoader {
    return new ModuleLoader(this.chain, this.request, this.lock, this.modules, this.files, onFetched);
  }

  get isRemote(): boolean {
    return this.chain.isRemote;
  }

  get checksSignatures(): boolean {
    return this.chain.checksSignatures ?? false;
  }

  /** Starts on a module that will probably be needed. A failure is met again by `load`. */
  prefetch(dependency: Dependency): void {
    this.loadOnce(dependency).catch(() => {});
  }

  async load(dependency: Dependency): Promise<Loaded> {
    const loaded = await this.loadQuietly(dependency);
    for (const warning of loaded.module?.descriptor.warnings ?? []) this.warn(warning);
    return loaded;
  }

  /** For a module that may turn out not to matter, and its warnings with it. */
  async loadQuietly(dependency: Dependency): Promise<Loaded> {
    const loaded = await this.loadOnce(dependency);
    if (loaded.module) this.consulted.set(formatId(dependency), loaded.module);
    return loaded;
  }

  async require(notation: string): Promise<PublishedModule> {
    const loaded = await this.load(dependencyOn(notation));
    if (loaded.module) return loaded.module;
    throw loaded.error;
  }

  async fetch(module: PublishedModule, artifact: Artifact): Promise<string> {
    const key = `${formatId(module.descriptor.id)} ${artifactKey(artifact)}`;
    const fetching =
      this.files.get(key) ?? (this.lock ? this.fetchLocked(this.lock, module, artifact) : module.fetch(artifact));
    this.files.set(key, fetching);
    const file = await fetching;
    this.onFetched?.(module, artifact, file);
    return file;
  }

  /** Each text once. */
  warn(message: string): void {
    if (!this.warned.has(message)) this.request.reporter.warn(message);
    this.warned.add(message);
  }

  sha256Of(file: string): string {
    return this.chain.digests.of(file, 'sha256');
  }

  close(): Promise<void> {
    return this.chain.close();
  }

  private async loadOnce(dependency: Dependency): Promise<Loaded> {
    const loaded = await this.loadAs(formatId(dependency), dependency);
    const artifact = dependency.artifacts[0]?.artifact;
    // A module with no descriptor is known by the file that is asked for, and the first to ask may have missed.
    if (loaded.module || loaded.error.code !== 'MODULE_NOT_FOUND') return loaded;
    return this.loadAs(`${formatId(dependency)} ${artifactKey(artifact ?? jarOf(dependency.name))}`, dependency);
  }

  private loadAs(key: string, dependency: Dependency): Promise<Loaded> {
    const loading =
      this.modules.get(key) ??
      this.find(dependency).then(
        (module): Loaded => ({ module }),
        (error): Loaded => {
          if (!isStowlineError(error)) throw error;
          return { error };
        },
      );
    this.modules.set(key, loading);
    return loading;
  }

  /** A conflict manager may have let several revisions be installed. */
  private pinOf({ org, name, revision: selector }: Dependency): string | undefined {
    const revisions = this.request.pins?.flatMap((pin) => (pin.org === org && pin.name === name ? pin.revision : []));
    const latestFirst = revisions?.sort((a, b) => compareRevisions(b, a));
    return latestFirst?.find((revision) => acceptsRevision(selector, revision)) ?? latestFirst?.[0];
  }

  private async find(dependency: Dependency): Promise<PublishedModule> {
    const { org, name, revision: selector } = dependency;
    const chosen = this.request.choices?.recall?.(formatId(dependency));
    const pin = this.lock ? this.lock.selectors[formatId(dependency)] : (chosen?.revision ?? this.pinOf(dependency));
    const id = { org, name, revision: (isDynamic(selector) && pin) || selector };
    const locked = this.lock?.modules[formatId(id)];
    if (this.lock && !locked) throw notLocked(formatId(id));

    const isPinned = locked !== undefined || pin === id.revision;
    const lookup: ChainLookup = {
      freshness: dependency.changing && !isPinned ? 'fresh' : 'cached',
      extra: dependency.extra,
      artifact: dependency.artifacts[0]?.artifact,
      builds: (locked ?? chosen)?.builds,
      isPinned,
    };
    const expected = locked?.descriptors.join(', ');
    const differs = (module: PublishedModule): boolean =>
      expected !== undefined && digestsOf(module).join(', ') !== expected;
    let module = await this.chain.find(id, lookup);
    // The cache may be older than the lock.
    if (module && differs(module)) module = await this.chain.find(id, { ...lookup, freshness: 'fresh' });
    if (!module) throw await this.notFound(id, lookup);
    if (differs(module)) {
      throw lockMismatch(
        `The descriptor of ${formatId(id)} in ${module.repository}`,
        digestsOf(module).join(', '),
        expected ?? '',
      );
    }
    const choice = { revision: module.descriptor.id.revision, builds: module.builds };
    if (isDynamic(selector) || choice.builds) this.request.choices?.note?.(formatId(dependency), choice);
    return module;
  }

  private async fetchLocked(lock: Lock, module: PublishedModule, artifact: Artifact): Promise<string> {
    const id = formatId(module.descriptor.id);
    const subject = `The artifact ${artifactKey(artifact)} of ${id}`;
    const expected = lock.modules[id]?.artifacts[artifactKey(artifact)];
    if (expected === undefined) throw notLocked(subject);
    let actual = '';
    for (const freshness of ['cached', 'fresh'] as const) {
      const file = await module.fetch(artifact, freshness);
      actual = this.sha256Of(file);
      if (actual === expected) return file;
    }
    throw lockMismatch(`${subject} in ${module.repository}`, actual, expected);
  }

  private async notFound(id: ModuleId, lookup: ChainLookup): Promise<StowlineError> {
    const places = this.chain.placesOf(id, lookup);
    const tried = places.map((place) => `\n  tried ${place}`).join('');
    if (this.chain.isOffline) return notCached(formatId(id), tried);
    const known = await this.chain.revisionsOf(id, lookup).catch(() => []);
    const others = known.length > 0 ? `\n  the latest revisions listed: ${known.slice(0, 8).join(', ')}` : '';
    return new StowlineError({
      code: 'MODULE_NOT_FOUND',
      message: `${formatId(id)} is in no repository.${tried}${others}`,
      hint:
        places.length > 0
          ? "Check the name and revision, and each repository's location and patterns."
          : "Add a repository to the config, such as repositories: [ivy('./repo')]. For a settings.gradle, pass --repository or --init-script.",
    });
  }
}
