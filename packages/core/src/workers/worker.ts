import { parentPort, workerData } from 'node:worker_threads';
import { problemsOf } from '../support/problems-of';
import { heed } from './halt';
import { type JobName, jobs } from './jobs';
import { makeV8Patient } from './v8-settings';

heed(workerData);
// The main thread may be too busy to hear that this one has booted.
makeV8Patient();
let previous: Promise<void> = Promise.resolve();

parentPort?.on('message', ({ name, input }: { name: JobName; input: never }) => {
  // Answers must come in the order of the questions.
  previous = previous.then(async () => {
    try {
      parentPort?.postMessage({ output: await jobs[name](input) });
    } catch (error) {
      parentPort?.postMessage({ problems: problemsOf(error) });
    }
  });
});
