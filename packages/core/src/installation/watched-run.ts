import { builtInPlugins } from '../built-in-plugins';
import type { RunOptions } from '../run/session';
import { throwIfInterrupted } from '../support/interruption';
import type { RunWatch } from '../support/run-watch';
import { Stopwatch } from '../support/stopwatch';

/** What the command line and `stowline/run` each bring to a run. */
export type RunRequest = Omit<RunOptions, 'builtInPlugins' | 'watch' | 'signal' | 'stopwatch'>;

/** Runs a command with the built-in features, so that it ends in its result or a rejection, whatever a script does. */
export async function watchedRun<Result>(
  request: RunRequest,
  watch: RunWatch,
  command: (options: RunOptions) => Promise<Result>,
): Promise<Result> {
  const options = { ...request, builtInPlugins, watch, signal: watch.signal, stopwatch: new Stopwatch() };
  const result = await watch.waitFor(() => command(options), 'failure');
  // Node reports a rejection that nothing handles only once the loop turns.
  await new Promise((resolve) => setImmediate(resolve));
  if (watch.hasFailed) throwIfInterrupted(watch.signal);
  return result;
}
