import { StowlineError } from './error';
import type { RunWatch } from './run-watch';

const watches = new Set<RunWatch>();
/** Says whose code is running. Without it, the process is the run's own. */
let ownerOfCall: (() => RunWatch | undefined) | undefined;
let realExit = process.exit;

function owner(): RunWatch | undefined {
  const watch = ownerOfCall ? ownerOfCall() : [...watches][0];
  return watch && watches.has(watch) ? watch : undefined;
}

function exitInScript(code?: Parameters<typeof process.exit>[0]): never {
  const watch = owner();
  if (!watch) return realExit.call(process, code);
  const error = new StowlineError({
    code: 'SCRIPT_EXITED',
    message: `A script, or a library that it uses, called process.exit(${code ?? ''}) in the middle of the run.`,
    hint: 'Let it return, or throw to fail the run. Start a program that exits as a process of its own.',
  });
  // Also when the caller catches it.
  watch.fail(error);
  throw error;
}

function onStray(event: 'uncaughtException' | 'unhandledRejection'): (error: unknown) => void {
  return (error) => {
    const watch = owner();
    if (watch) return watch.fail(error);
    if (process.listenerCount(event) > 1) return;
    // The host program's own error must end it as it would have without us.
    if (event === 'uncaughtException') process.off(event, onException);
    process.nextTick(() => {
      throw error;
    });
  };
}

const onException = onStray('uncaughtException');
const onRejection = onStray('unhandledRejection');

function onDrained(): void {
  for (const watch of watches) watch.stall();
}

function listen(method: 'on' | 'off'): void {
  process[method]('uncaughtException', onException);
  process[method]('unhandledRejection', onRejection);
  process[method]('beforeExit', onDrained);
}

/** Leads stray errors, `process.exit` and a dry event loop to the run, until the returned function is called. */
export function watchProcess(watch: RunWatch, whose?: typeof ownerOfCall): () => void {
  ownerOfCall = whose;
  if (watches.size === 0) {
    realExit = process.exit;
    process.exit = exitInScript;
    listen('on');
  }
  watches.add(watch);
  return () => {
    watches.delete(watch);
    if (watches.size > 0) return;
    process.exit = realExit;
    listen('off');
  };
}
