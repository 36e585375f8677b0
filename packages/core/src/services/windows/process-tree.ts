import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ListedProcess, listProcesses } from './process-list';
import { askSystem } from './system-program';

/** A pid, and the time in which it was certainly that of one process. In milliseconds. */
export interface Lifetime {
  readonly pid: number;
  readonly from: number;
  readonly until: number;
}

/** Windows stamps a process by a clock that ticks every 16 ms. */
const clockSlack = 50;
const mostRounds = 5;
const msToDie = 5000;

/**
 * All that these processes have started, at any depth. Without times, the order of the list tells a child from the
 * orphan of an earlier holder of the pid: it comes after its parent, and after `observer`, who started the first.
 */
export function descendantsOf(roots: readonly Lifetime[], all: readonly ListedProcess[], observer: number): number[] {
  const positions = new Map(all.map(({ pid }, position) => [pid, position]));
  const lifetimes = [...roots];
  const found = new Set<number>();
  for (const { pid: parent, from, until } of lifetimes) {
    const after = Math.max(positions.get(parent) ?? -1, positions.get(observer) ?? all.length);
    for (const [position, one] of all.entries()) {
      if (one.parent !== parent || found.has(one.pid) || one.pid === observer) continue;
      if (one.born === undefined ? position <= after : one.born < from || one.born > until) continue;
      found.add(one.pid);
      lifetimes.push({ pid: one.pid, from: one.born ?? from, until: Number.POSITIVE_INFINITY });
    }
  }
  return [...found];
}

function signal(pid: number, name: 'SIGKILL' | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** A process keeps its files and ports for a moment after it was killed. Returns those that stay. */
async function killAll(pids: readonly number[]): Promise<number[]> {
  for (const pid of pids) signal(pid, 'SIGKILL');
  const alive = (): number[] => pids.filter((pid) => signal(pid, 0));
  for (let waited = 0; waited < msToDie && alive().length > 0; waited += 20) await sleep(20);
  return alive();
}

/**
 * Ends what a process that is gone has started. Returns the pids that survive, or nothing if there is no list.
 * It looks again after each round, as a process may have started another meanwhile.
 */
export async function endDescendants(root: Lifetime, first?: ListedProcess[]): Promise<number[] | undefined> {
  const roots = [root];
  for (let round = 1; ; round++) {
    const all = (round === 1 && first) || (await listProcesses());
    if (!all) return undefined;
    const pids = descendantsOf(roots, all, process.pid);
    if (pids.length === 0 && all !== first) return [];
    const survivors = await killAll(pids);
    if (survivors.length > 0 || round === mostRounds) return survivors;
    for (const { pid, born } of all.filter((one) => pids.includes(one.pid)))
      roots.push({ pid, from: born ?? root.from, until: Date.now() });
  }
}

/**
 * Windows has no process groups, and the job object in which Node puts a child lets that child's own children out.
 * So a tree is found by the parents' pids. Call this at once after `spawn`, with the time from before it.
 */
export function treeOf(
  child: Pick<ChildProcess, 'pid' | 'exitCode' | 'signalCode' | 'once'> & { kill(): unknown },
  spawnedAt: number,
): { end(): Promise<number[]> } {
  const exited = new Promise<number>((resolve) => child.once('exit', () => resolve(Date.now())));
  const end = async (): Promise<number[]> => {
    const { pid } = child;
    if (pid === undefined) return [];
    const isRunning = (): boolean => child.exitCode === null && child.signalCode === null;
    // Before the kill: a child may end with its parent, and would then no longer lead to its own children.
    const first = isRunning() ? await listProcesses() : undefined;
    // Where processes cannot be listed, taskkill still finds those whose parents are alive.
    if (!first && isRunning()) await askSystem('taskkill.exe', '/F', '/T', '/PID', String(pid));
    child.kill();
    const until = await Promise.race([exited, sleep(msToDie, undefined, { ref: false })]);
    if (until === undefined) return [pid];
    return (await endDescendants({ pid, from: spawnedAt - clockSlack, until }, first)) ?? [];
  };
  let ending: Promise<number[]> | undefined;
  return { end: () => (ending ??= end()) };
}
