import { setTimeout as sleep } from 'node:timers/promises';
import { throwIfInterrupted } from '../../support/interruption';

export async function pause(seconds: number, signal: AbortSignal): Promise<void> {
  await sleep(seconds * 1000, undefined, { signal }).catch(() => throwIfInterrupted(signal));
}

/** Whether the condition came true in time. It is asked often at first, and then twice a second. */
export async function waitUntil(
  condition: () => boolean | Promise<boolean>,
  seconds: number,
  signal: AbortSignal,
): Promise<boolean> {
  const deadline = performance.now() + seconds * 1000;
  for (let interval = 0.02; !(await condition()); interval = Math.min(interval * 1.5, 0.5)) {
    if (performance.now() >= deadline) return false;
    await pause(interval, signal);
  }
  return true;
}
