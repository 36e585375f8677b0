import type { Artifact, ModuleId } from '../../api/modules';
import type { PomDependency, PomModel } from '../../repository/descriptor';
import { artifactOfType } from '../../repository/maven/pom-descriptor';
import { intersectRanges, isRange, rangeHolds, toSelector } from '../../repository/maven/ranges';
import { compareVersions } from '../../repository/maven/versions';
import { formatId, type ModuleName, moduleKey } from '../../repository/module-id';
import type { PublishedModule } from '../../repository/module-source';
import { isDynamic } from '../../repository/revisions';
import { invalidDescriptor } from '../../repository/xml';
import type { StowlineError } from '../../support/error';
import { dependencyOnModule, type Loaded, type ModuleLoader } from '../module-loader';

type Exclusions = PomDependency['exclusions'];

/** A dependency of the project or of a winner, after management and relocation. */
export interface Candidate {
  /** Undefined for the project's own dependencies. */
  readonly parent: Candidate | undefined;
  readonly id: ModuleId;
  readonly artifact: Artifact;
  readonly type: string;
  readonly scope: string;
  /** Such a scope holds whatever the parent's is. */
  readonly isScopeManaged: boolean;
  readonly range: string | undefined;
  /** Its own and those above it. */
  readonly exclusions: Exclusions;
  readonly module?: PublishedModule;
  readonly error?: StowlineError;
}

/** The candidates for one file, the nearest first. There is no winner where their ranges leave no version. */
export interface Contest {
  readonly candidates: Candidate[];
  readonly ranges: readonly string[];
  winner?: Candidate;
}

/** Maven takes these to hold their dependencies. */
const selfContained = ['war', 'ear', 'rar', 'par'];

function fileKey({ org, name, type, classifier }: ModuleName & Pick<Artifact, 'type' | 'classifier'>): string {
  const artifact = artifactOfType(name, type, classifier);
  return `${org}:${name}:${artifact.ext}:${artifact.classifier ?? ''}`;
}

/** A lock file, a bundle and the cache hold no trace of a module that was in no repository. */
export function isAbsence(code: string): boolean {
  return ['MODULE_NOT_FOUND', 'NOT_CACHED', 'LOCK_OUTDATED', 'NOT_IN_RELEASE'].includes(code);
}

function isExcluded(dependency: PomDependency, exclusions: Exclusions): boolean {
  return exclusions.some(
    ({ org, name }) => (org === '*' || org === dependency.org) && (name === '*' || name === dependency.name),
  );
}

/** Maven calls a POM invalid for this, and then takes none of its dependencies. */
export function versionlessIn(pom: PomModel | undefined): PomDependency | undefined {
  return pom?.dependencies.find(({ revision }) => revision === undefined);
}

function passedOnBy({ module, type }: Candidate): PomDependency[] {
  const pom = module?.descriptor.pom;
  if (!pom || selfContained.includes(type) || versionlessIn(pom)) return [];
  return pom.dependencies.filter(
    ({ scope, optional }) => scope !== 'test' && scope !== 'provided' && optional?.toLowerCase() !== 'true',
  );
}

/**
 * Maven's choice of versions: the nearest that lies in all ranges. Maven first reads everything beneath every version.
 * This reads only what lies beneath winners, and starts again when it has met a range or a relocation that it did not know.
 */
export class ProjectGraph {
  private readonly managed: ReadonlyMap<string, readonly PomDependency[]>;
  /** A relocated artifact competes with what it was relocated to. */
  private readonly successors = new Map<string, string>();
  private ranges = new Map<string, string[]>();

  constructor(
    private readonly project: PomModel,
    private readonly loader: ModuleLoader,
  ) {
    const managed = new Map<string, PomDependency[]>();
    for (const entry of project.managed) managed.set(fileKey(entry), [...(managed.get(fileKey(entry)) ?? []), entry]);
    this.managed = managed;
  }

  async resolve(): Promise<Contest[]> {
    const tried = new Set<string>();
    for (let isCircling = false; ; ) {
      const before = this.knowledge();
      tried.add(before);
      const contests = await this.grow();
      const earlier = this.ranges;
      this.ranges = new Map();
      const learn = (key: string, ranges: readonly string[]): void => {
        if (ranges.length > 0) this.ranges.set(key, [...new Set([...(this.ranges.get(key) ?? []), ...ranges])].sort());
      };
      for (const [key, { candidates }] of contests)
        learn(
          key,
          candidates.flatMap(({ range }) => range ?? []),
        );
      // In a cycle a range can evict the very version that states it. Then no range is forgotten any more.
      isCircling ||= this.knowledge() !== before && tried.has(this.knowledge());
      if (isCircling) for (const [key, ranges] of earlier) learn(key, ranges);
      if (this.knowledge() === before) return [...contests.values()];
    }
  }

  private knowledge(): string {
    return JSON.stringify([this.successors.size, [...this.ranges].sort()]);
  }

  private contestKey(key: string): string {
    const successor = this.successors.get(key);
    return successor === undefined ? key : this.contestKey(successor);
  }

  private async grow(): Promise<Map<string, Contest>> {
    const contests = new Map<string, Contest>();
    for (let asking = this.project.dependencies.map((declared) => this.consider(declared)); asking.length > 0; ) {
      const level = (await Promise.all(asking)).flatMap((candidate) => candidate ?? []);
      const winners = new Set<Candidate>();
      for (const candidate of level) {
        const key = this.contestKey(fileKey({ ...candidate.id, ...candidate.artifact, type: candidate.artifact.ext }));
        const contest = contests.get(key) ?? { candidates: [], ranges: this.ranges.get(key) ?? [] };
        contests.set(key, contest);
        contest.candidates.push(candidate);
        if (!this.beats(candidate, contest)) continue;
        if (contest.winner) winners.delete(contest.winner);
        contest.winner = candidate;
        winners.add(candidate);
      }
      asking = [...winners].flatMap((parent) => passedOnBy(parent).map((declared) => this.consider(declared, parent)));
    }
    return contests;
  }

  /** Candidates come nearest first, so only a later version in the same POM displaces a winner. */
  private beats(candidate: Candidate, { winner, ranges }: Contest): boolean {
    const { revision } = candidate.id;
    if (candidate.range && isDynamic(revision)) return false;
    if (!ranges.every((range) => rangeHolds(range, revision))) return false;
    return !winner || (winner.parent === candidate.parent && compareVersions(revision, winner.id.revision) > 0);
  }

  /** `trail` holds the modules that were relocated to this one. */
  private async consider(
    declared: PomDependency,
    parent?: Candidate,
    trail: readonly ModuleId[] = [],
  ): Promise<Candidate | undefined> {
    const above = parent?.exclusions ?? [];
    if (isExcluded(declared, above)) return undefined;
    const { org, name, type, classifier } = declared;
    const entries = this.managed.get(fileKey(declared)) ?? [];
    const managed = (field: 'revision' | 'scope'): string | undefined =>
      parent && entries.find((entry) => entry[field])?.[field];
    const hasMovedWithin = trail.some((id) => moduleKey(id) === moduleKey(declared));
    const version = (!hasMovedWithin && managed('revision')) || (declared.revision ?? 'unspecified');
    const asked = {
      parent,
      type,
      id: { org, name, revision: version },
      artifact: artifactOfType(name, type, classifier),
      scope: managed('scope') ?? declared.scope ?? 'compile',
      isScopeManaged: managed('scope') !== undefined,
      range: isRange(version) ? version : undefined,
      exclusions: [...above, ...declared.exclusions, ...entries.flatMap(({ exclusions }) => exclusions)],
    };
    if (asked.scope === 'system') return asked;

    const loaded = await this.load(asked, this.ranges.get(this.contestKey(fileKey(declared))) ?? []);
    if (!loaded?.module) return { ...asked, error: loaded?.error };
    const { id, relocation } = loaded.module.descriptor;
    if (!relocation) return { ...asked, id, module: loaded.module };
    if (trail.some((earlier) => formatId(earlier) === formatId(id)))
      return { ...asked, id, error: invalidDescriptor(formatId(id), 'its relocation leads back to it.') };
    const moved = { ...declared, ...relocation };
    const [from, to] = [declared, moved].map((entry) => this.contestKey(fileKey(entry))) as [string, string];
    if (from !== to) this.successors.set(from, to);
    return this.consider(moved, parent, [...trail, id]);
  }

  /** Of a range, the latest version that the other ranges allow. */
  private async load({ id, artifact, range }: Candidate, others: readonly string[]): Promise<Loaded | undefined> {
    const load = (revision: string): Promise<Loaded> =>
      this.loader.loadQuietly(dependencyOnModule({ ...id, revision }, artifact));
    if (!range) return load(toSelector(id.revision));
    const common = intersectRanges(range, others);
    const only = /^\[([^,]+),\1\]$/.exec(common ?? '')?.[1];
    // One version needs no list of versions, unless it is spelled otherwise there.
    const exact = only === undefined ? undefined : await load(only);
    if (exact && (exact.module || !isAbsence(exact.error.code))) return exact;
    return common === undefined ? undefined : load(common);
  }
}
