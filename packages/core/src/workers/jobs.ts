import { runSurvey } from './survey-job';
import { runTransfers } from './transfer-job';

/** The work that can run in a worker thread, or in the main one when there is little of it. */
export const jobs = { survey: runSurvey, transfer: runTransfers };

export type JobName = keyof typeof jobs;
export type JobInput<Name extends JobName> = Parameters<(typeof jobs)[Name]>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<(typeof jobs)[Name]>>;
