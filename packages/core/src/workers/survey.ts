import type { StoredIndex } from '../state/records';
import { lineCount } from '../state/state-lines';
import { stopIfInterrupted } from '../support/interruption';
import { runSurvey } from './survey-job';
import type { BulkContext } from './transfer-all';
import { makeV8Patient } from './v8-settings';

/** About 9,000 paths, or 4,000 that are read: for fewer, a worker takes longer to start than it saves. */
const indexBytesPerWorker = { stamps: 1_500_000, contents: 600_000 };
/** About 1,000 paths: a smaller run calls too little code often enough for the optimizer to matter. */
const indexBytesForPatience = 150_000;
/** How long the main thread works before it shows progress and listens for Ctrl-C. */
const turnMs = 100;

/**
 * Starts to check every indexed path in worker threads, while the main one runs the scripts. Call the result to join
 * in, and to get the paths that need a closer look.
 */
export function startSurvey(
  stored: StoredIndex | undefined,
  { pool, reporter, signal }: BulkContext,
  verify = false,
): () => Promise<string[]> {
  if (!stored) return async () => [];
  const survey = { ...stored, verify, cursor: new Int32Array(new SharedArrayBuffer(4)) };
  const { byteLength } = stored.lines.memory;
  const workers = Math.min(pool.size - 1, Math.floor(byteLength / indexBytesPerWorker[verify ? 'contents' : 'stamps']));
  if (workers === 0 && byteLength > indexBytesForPatience) makeV8Patient();
  const found = Promise.all(Array.from({ length: workers }, () => pool.run('survey', survey)));
  // The run may fail for another reason before it asks.
  found.catch(() => {});
  const joinIn = async (): Promise<string[]> => {
    const total = lineCount(stored.lines);
    const own: string[][] = [];
    for (;;) {
      own.push(runSurvey(survey, Date.now() + turnMs));
      const taken = Atomics.load(survey.cursor, 0);
      reporter.progress('Checking file sets', Math.min(taken, total), total);
      if (taken >= total) return [...own, ...(await found)].flat();
      await stopIfInterrupted(signal);
    }
  };
  let suspects: Promise<string[]> | undefined;
  return () => {
    suspects ??= joinIn();
    return suspects;
  };
}
