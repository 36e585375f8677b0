import { KeptCopies } from '../plan/kept-copies';
import { withEvaluated } from '../run/evaluate';
import type { Session } from '../run/session';
import { readHistory } from '../state/history';
import { MergeBases } from '../state/merge-bases';
import type { Index } from '../state/records';
import { readShippedCopies, type ShippedCopy } from '../state/shipped-copies';
import { sha256 } from '../support/hash';
import { problemsOf } from '../support/problems-of';
import { collectDesired } from '../tasks/collect-desired';
import { deployTask } from '../tasks/define-tasks';
import { largestFile } from '../tasks/likely-edited';
import { scheduleTasks } from '../tasks/schedule';
import { readSource, sizeOf } from '../workers/content-source';

type Version = Pick<ShippedCopy, 'bytes' | 'isMasked'>;

/** Finds what was deployed, by its hash. */
export class ShippedVersions {
  private readonly known: Map<string, Version>;
  private readonly bases: MergeBases;
  private history: KeptCopies | undefined;

  constructor(
    private readonly session: Session,
    private readonly index: Index,
  ) {
    const { stateDirectory } = session.site;
    this.known = new Map(readShippedCopies(stateDirectory).map((copy) => [copy.content, copy]));
    this.bases = new MergeBases(stateDirectory);
  }

  find(content: string): Version | undefined {
    const copy = this.known.get(content);
    const bytes = copy?.isMasked === false ? undefined : this.bases.read(content);
    if (bytes) return { bytes, isMasked: false };
    if (copy) return copy;
    const { site } = this.session;
    this.history ??= new KeptCopies(site, [], readHistory(site.stateDirectory), this.index);
    const source = this.history.sourceOf(content);
    return source && sizeOf(source) <= largestFile ? { bytes: readSource(source), isMasked: false } : undefined;
  }

  /** Runs the scripts and filters, which make the same files again unless their sources have changed. */
  async makeAgain(paths: readonly string[]): Promise<void> {
    const { session } = this;
    const { config, options, reporter, cacheDirectory } = session;
    if (!config || paths.length === 0) return;
    try {
      await withEvaluated({ ...session, config, options: { ...options, offline: true } }, async ({ graph }) => {
        const schedule = scheduleTasks(graph.tasks, [deployTask]);
        const { tree } = await collectDesired(graph, schedule, this.index, cacheDirectory);
        for (const path of paths) {
          const source = tree.entries.get(path)?.source;
          const bytes = source && sizeOf(source) <= largestFile ? readSource(source) : undefined;
          if (bytes) this.known.set(sha256(bytes), { bytes, isMasked: false });
        }
      });
    } catch (error) {
      reporter.warn(`The deployed files cannot be made again from their sources: ${problemsOf(error)[0]?.message}`);
    }
  }
}
