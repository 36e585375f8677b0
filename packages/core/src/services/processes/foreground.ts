import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { Command } from '../../api/runtime';
import { environmentFor, missingDirectory, type ReadyLaunch } from './launch';
import type { TrackedProcess } from './process-record';
import { findProcess, hasInEnvironment, processesLedBy, sendSignal } from './process-table';
import { waitUntil } from './waiting';

const tokenName = 'STOWLINE_PROCESS';
/** A program that cannot start at all has mostly ended by then. Health checks see to the rest. */
const settleSeconds = 0.3;
const secondsToDie = 10;
/** Holds the program back until its pid is on disk. If Stowline dies first, `read` fails and nothing runs untracked. */
const gate = 'read -r _ && exec "$@"';

export function isAlive({ pid, birth }: TrackedProcess): boolean {
  return findProcess(pid)?.birth === birth;
}

/** Starts the command in a session of its own. Returns why it failed, if it did. */
export async function startDetached(
  command: Command,
  launch: ReadyLaunch,
  log: number,
  signal: AbortSignal,
  record: (process: TrackedProcess) => void,
): Promise<string | undefined> {
  if (process.platform === 'win32') return "cannot be tracked on Windows, which needs 'start', 'stop' and 'status'";
  const noDirectory = missingDirectory(launch);
  if (noDirectory) return noDirectory;
  const token = randomUUID();
  const words = typeof command === 'string' ? ['/bin/sh', '-c', command] : command;
  const child = spawn('/bin/sh', ['-c', gate, 'stowline', ...words], {
    cwd: launch.cwd,
    env: { ...environmentFor(launch), [tokenName]: token },
    stdio: ['pipe', log, log],
    detached: true,
  });
  await once(child, 'spawn');
  const ending = (): string | undefined =>
    child.signalCode
      ? `was ended by ${child.signalCode}`
      : child.exitCode === null
        ? undefined
        : `exited with ${child.exitCode}`;
  try {
    const entry = child.pid === undefined ? undefined : findProcess(child.pid);
    if (!entry) return 'cannot be found among the processes';
    record({ pid: entry.pid, birth: entry.birth, token, since: new Date().toISOString() });
    child.stdin?.on('error', () => {}).end(`\n${launch.input ?? ''}`);
    await waitUntil(() => ending() !== undefined, settleSeconds, signal);
    if (!(await waitUntil(() => child.stdin?.destroyed !== false, launch.timeout, signal)))
      return 'did not read its input';
    return ending();
  } finally {
    child.stdin?.destroy();
    child.unref();
  }
}

/** Ends the process and all in its session, also what outlived it. Says how that went. */
export async function stopDetached(
  tracked: TrackedProcess,
  stopSignal: string,
  timeout: number,
  signal: AbortSignal,
): Promise<'absent' | 'stopped' | 'killed' | 'survived'> {
  const members = (): number[] => processesLedBy(tracked.pid).map(({ pid }) => pid);
  // Once the leader is gone, its pid may have gone to the leader of another session.
  if (!isAlive(tracked) && !members().some((pid) => hasInEnvironment(pid, tokenName, tracked.token))) return 'absent';
  for (const pid of members()) sendSignal(pid, stopSignal);
  if (await waitUntil(() => members().length === 0, timeout, signal)) return 'stopped';
  const killAll = (): boolean => members().map((pid) => sendSignal(pid, 'SIGKILL')).length === 0;
  return (await waitUntil(killAll, secondsToDie, signal)) ? 'killed' : 'survived';
}
