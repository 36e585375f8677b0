import { StowlineError } from '../support/error';
import { throwIfInterrupted } from '../support/interruption';
import { printablePath } from '../support/paths';
import type { Reporter } from '../support/reporter';
import { sizeOf } from './content-source';
import { runTransfers, type Transfer, type TransferResults } from './transfer-job';
import type { WorkerPool } from './worker-pool';

/** What bulk work needs from the run. */
export interface BulkContext {
  readonly pool: WorkerPool;
  readonly reporter: Reporter;
  readonly signal: AbortSignal;
}

export interface BulkWork<Item extends { readonly path: string }> {
  /** For progress: what is being done. */
  readonly label: string;
  readonly items: readonly Item[];
  /** Called in order, shortly before the item's turn. */
  transferOf(item: Item): Transfer;
  done(item: Item, hash: string, stamp: number): void;
}

const filesPerJob = 250;
const bytesPerJob = 8 * 2 ** 20;
/** Starting a worker costs about as much as this many small files. */
export const mostFilesWithoutWorkers = 600;

/** Reads, hashes and writes files in coarse jobs, on every core. A small amount starts no worker. */
export async function transferAll<Item extends { readonly path: string }>(
  work: BulkWork<Item>,
  context: BulkContext,
): Promise<void> {
  const { items, label } = work;
  const { pool, reporter, signal } = context;
  let next = 0;
  let finished = 0;

  const collect = (start: number, { hashes, stamps, problems }: TransferResults): void => {
    for (let row = 0; row < hashes.length; row++)
      work.done(items[start + row] as Item, hashes[row] as string, stamps[row] as number);
    const [problem] = problems ?? [];
    if (problem) {
      const path = printablePath((items[start + hashes.length] as Item).path);
      throw new StowlineError({ ...problem, message: `${label} ${path} failed: ${problem.message}` });
    }
    finished += hashes.length;
    reporter.progress(label, finished, items.length);
  };

  const feed = async (): Promise<void> => {
    while (next < items.length) {
      throwIfInterrupted(signal);
      const start = next;
      const job: Transfer[] = [];
      let bytes = 0;
      while (next < items.length && job.length < filesPerJob && bytes < bytesPerJob) {
        const transfer = work.transferOf(items[next++] as Item);
        bytes += sizeOf(transfer.source);
        job.push(transfer);
      }
      const isSmall = items.length <= mostFilesWithoutWorkers && bytes < bytesPerJob;
      // It would not start a thread, but one that is there takes a share.
      const isShared = next < items.length && pool.hasIdle;
      collect(start, await (isSmall && !isShared ? runTransfers(job) : pool.run('transfer', job)));
    }
  };

  const stop = (): void => void pool.stop();
  signal.addEventListener('abort', stop);
  // Two jobs a worker, so that none waits for the main thread between them.
  const feeders = Array.from({ length: pool.size * 2 }, feed);
  try {
    await Promise.all(feeders);
  } catch (error) {
    next = items.length;
    await pool.stop();
    await Promise.allSettled(feeders);
    throwIfInterrupted(signal);
    throw error;
  } finally {
    signal.removeEventListener('abort', stop);
  }
}
