import type { Dependency } from '../repository/descriptor';
import { moduleKey } from '../repository/module-id';
import { compareRevisions, isDynamic } from '../repository/revisions';
import type { Loaded, ModuleLoader } from './module-loader';

interface Candidate {
  readonly revision: string;
  readonly loaded: Loaded;
}

/**
 * Ivy's latest-revision conflict handling: knows the winning revision of each module so far. A winner is never
 * demoted, not even when the module that asked for it is evicted, so the walks come to an end.
 */
export class Conflicts {
  /** Set when a module that this walk has met is evicted. */
  isStale = false;
  private readonly latest = new Map<string, Candidate>();
  private readonly met = new Set<string>();

  constructor(private readonly loader: ModuleLoader) {}

  startWalk(): void {
    this.isStale = false;
    this.met.clear();
  }

  /** A fixed revision that has already lost is not even read. */
  async choose(dependency: Dependency, rivals: readonly Dependency[]): Promise<{ loaded: Loaded; isEvicted: boolean }> {
    const key = moduleKey(dependency);
    const resolved = isDynamic(dependency.revision) ? await this.loader.load(dependency) : undefined;
    if (resolved && !resolved.module) return { loaded: resolved, isEvicted: false };
    const revision = resolved?.module.descriptor.id.revision ?? dependency.revision;

    let best = this.latest.get(key);
    const rival = rivals.toSorted((a, b) => compareRevisions(b.revision, a.revision))[0];
    const isOutdone = rival !== undefined && compareRevisions(rival.revision, revision) > 0;
    const highest = isOutdone ? rival.revision : revision;
    if (!best || compareRevisions(highest, best.revision) > 0) {
      best = { revision: highest, loaded: await this.loader.load(isOutdone ? rival : dependency) };
      this.latest.set(key, best);
      this.isStale ||= this.met.has(key);
    }
    this.met.add(key);
    return { loaded: best.loaded, isEvicted: revision !== best.revision };
  }
}
