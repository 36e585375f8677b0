import type { Dependency } from '../repository/descriptor';
import { compareVersions } from '../repository/maven/versions';
import { formatId, moduleKey } from '../repository/module-id';
import { compareRevisions, isDynamic } from '../repository/revisions';
import type { Loaded, ModuleLoader } from './module-loader';

interface Candidate {
  readonly revision: string;
  readonly loaded: Loaded;
}

export interface Choice {
  readonly loaded: Loaded;
  /** Why it is not the revision that was asked for. */
  readonly reason?: 'evicted' | 'relocated';
}

/**
 * Ivy's latest-revision conflict handling: knows the winning revision of each module so far. A winner is never
 * demoted, not even when the module that asked for it is evicted, so the walks come to an end.
 */
export class Conflicts {
  /** Set when a module that this walk has met is evicted. */
  isStale = false;
  private readonly latest = new Map<string, Candidate>();
  /** By `org:name:revision`: the version of the same module that its POM is relocated to. */
  private readonly moved = new Map<string, string>();
  private readonly met = new Set<string>();

  constructor(private readonly loader: ModuleLoader) {}

  startWalk(): void {
    this.isStale = false;
    this.met.clear();
  }

  /** A fixed revision that has already lost is not even read. */
  async choose(dependency: Dependency, rivals: readonly Dependency[]): Promise<Choice> {
    const key = moduleKey(dependency);
    const resolved = isDynamic(dependency.revision) ? await this.loader.load(dependency) : undefined;
    if (resolved && !resolved.module) return { loaded: resolved };
    const asked = resolved?.module.descriptor.id.revision ?? dependency.revision;
    const own = this.afterMoves({ ...dependency, revision: asked });

    let highest = own;
    for (const rival of rivals.map((other) => this.afterMoves(other)))
      if (await this.isLater(rival, highest)) highest = rival;
    let best = this.latest.get(key);
    if (!best || (await this.isLater(highest, { ...dependency, revision: best.revision }))) {
      const isAsked = highest.revision === asked;
      best = { revision: highest.revision, loaded: await this.loader.load(isAsked ? dependency : highest) };
      const target = best.loaded.module?.descriptor.relocation;
      const isMove = target && moduleKey(target) === key;
      // A relocation that leads back is left for the walk to report.
      if (isMove && this.afterMoves({ ...dependency, ...target }).revision !== highest.revision) {
        this.moved.set(formatId(highest), target.revision);
        return this.choose(dependency, rivals);
      }
      this.latest.set(key, best);
      this.isStale ||= this.met.has(key);
    }
    this.met.add(key);
    if (own.revision !== best.revision) return { loaded: best.loaded, reason: 'evicted' };
    return { loaded: best.loaded, reason: own.revision === asked ? undefined : 'relocated' };
  }

  private afterMoves(dependency: Dependency): Dependency {
    const revision = this.moved.get(formatId(dependency));
    return revision === undefined ? dependency : this.afterMoves({ ...dependency, revision });
  }

  /** Where Ivy's order and Maven's disagree, the kind of module decides. */
  async isLater(a: Dependency, b: Dependency): Promise<boolean> {
    if (a.revision === b.revision) return false;
    const inIvy = compareRevisions(a.revision, b.revision) > 0;
    if (inIvy === compareVersions(a.revision, b.revision) > 0) return inIvy;
    const { module } = this.latest.get(moduleKey(a))?.loaded ?? (await this.loader.loadQuietly(inIvy ? a : b));
    const format = (module ?? (await this.loader.loadQuietly(inIvy ? b : a)).module)?.descriptor.format;
    return format === 'maven' ? !inIvy : inIvy;
  }
}
