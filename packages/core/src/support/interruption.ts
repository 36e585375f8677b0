import { StowlineError } from './error';

export const interruptedCode = 'INTERRUPTED';

export function interruption(): StowlineError {
  return new StowlineError({
    code: interruptedCode,
    message: 'The run was stopped.',
    hint: 'Run the command again to finish it.',
  });
}

/** Throws what ended the run: a signal, or a script's stray error. */
export function throwIfInterrupted(signal: AbortSignal): void {
  if (!signal.aborted) return;
  throw signal.reason instanceof DOMException ? interruption() : signal.reason;
}

/** Signal handlers run only between turns of the event loop, so synchronous work must yield to hear of one. */
export async function stopIfInterrupted(signal: AbortSignal): Promise<void> {
  await new Promise((resolve) => setImmediate(resolve));
  await new Promise((resolve) => setImmediate(resolve));
  throwIfInterrupted(signal);
}
