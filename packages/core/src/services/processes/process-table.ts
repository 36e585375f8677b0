import { execFileSync } from 'node:child_process';
import { errorCode, StowlineError } from '../../support/error';
import { linkInProc, processIds, processStat, readProc } from '../../support/proc';

export interface ProcessEntry {
  readonly pid: number;
  /** The pid of the process that leads its session, or its group where sessions are not told. */
  readonly leader: number;
  /** With the pid, this names one process for all time. */
  readonly birth: string;
}

function fromProc(pids: readonly string[]): ProcessEntry[] {
  const boot = readProc('sys/kernel/random/boot_id').trim();
  return pids.flatMap((pid) => {
    const stat = processStat(pid);
    // A process whose first thread has ended looks like a zombie, while the others still hold its ports.
    const hasEnded = !stat || (/[ZX]/.test(stat.state) && stat.threads <= 1);
    return hasEnded ? [] : [{ pid: Number(pid), leader: stat.session, birth: `${boot} ${stat.start}` }];
  });
}

/** For systems without `/proc`. */
export function fromPs(): ProcessEntry[] {
  const table = execFileSync('ps', ['-A', '-o', 'pid=', '-o', 'pgid=', '-o', 'stat=', '-o', 'lstart='], {
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C', TZ: 'UTC' },
  });
  return [...table.matchAll(/^ *(\d+) +(\d+) +[^Z\s]\S* +(.*\S)/gm)].map(([, pid, leader, birth = '']) => ({
    pid: Number(pid),
    leader: Number(leader),
    birth,
  }));
}

const hasProc = process.platform === 'linux';

export function findProcess(pid: number): ProcessEntry | undefined {
  return hasProc ? fromProc([String(pid)])[0] : fromPs().find((entry) => entry.pid === pid);
}

export function isAlive({ pid, birth }: Pick<ProcessEntry, 'pid' | 'birth'>): boolean {
  return findProcess(pid)?.birth === birth;
}

export function processesLedBy(leader: number): ProcessEntry[] {
  const all = hasProc ? fromProc(processIds()) : fromPs();
  return all.filter((entry) => entry.leader === leader);
}

/** The oldest process whose output or errors go to this file, which is a real path. Known only with `/proc`. */
export function oldestWriterOf(file: string): ProcessEntry | undefined {
  const writes = (pid: string): boolean => [1, 2].some((descriptor) => linkInProc(`${pid}/fd/${descriptor}`) === file);
  const ticks = ({ birth }: ProcessEntry): number => Number(birth.split(' ')[1]);
  const writers = hasProc ? fromProc(processIds().filter(writes)) : [];
  return writers.sort((a, b) => ticks(a) - ticks(b))[0];
}

export function hasInEnvironment(pid: number, name: string, value: string): boolean {
  return readProc(`${pid}/environ`).split('\0').includes(`${name}=${value}`);
}

/** A process that has just ended is no error. */
export function sendSignal(pid: number, signal: string): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (errorCode(error) === 'ESRCH') return;
    // A negative pid is the group of a command, which is ended as far as it can be.
    if (pid < 0) return;
    const message = `Process ${pid} cannot be sent ${signal} (${errorCode(error)}).`;
    throw new StowlineError({ code: 'STOP_FAILED', message, hint: 'Run the command as the user who started it.' });
  }
}
