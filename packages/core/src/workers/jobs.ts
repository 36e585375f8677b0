import { runSurvey } from './survey-job';
import type { Transfer, TransferResults } from './transfer-job';

/** The work that can run in a worker thread, or in the main one when there is little of it. */
export const jobs = {
  survey: runSurvey,
  // A thread that only surveys starts sooner without the libraries that these need.
  transfer: async (transfers: readonly Transfer[]): Promise<TransferResults> =>
    (await import('./transfer-job')).runTransfers(transfers),
};

export type JobName = keyof typeof jobs;
export type JobInput<Name extends JobName> = Parameters<(typeof jobs)[Name]>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<(typeof jobs)[Name]>>;
