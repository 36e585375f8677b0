import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { closeSync } from 'node:fs';
import type { ForegroundSpec } from '../specs';
import { leaveCallerUnit } from './caller-unit';
import { type Driven, type Driver, type Observation, stopFailed } from './driver';
import { invocationOf } from './invocation';
import { missingDirectory, type ReadyLaunch } from './launch';
import { openLog } from './log-file';
import { endLogWatcher, watchLog } from './log-rotation';
import { type ProcessRecord, type TrackedProcess, writeRecord } from './process-record';
import { findProcess, hasInEnvironment, isAlive, type ProcessEntry, processesLedBy, sendSignal } from './process-table';
import { receiversOf } from './signal-receivers';
import { waitUntil } from './waiting';

const tokenName = 'STOWLINE_PROCESS';
/** A program that cannot start at all has mostly ended by then. Health checks see to the rest. */
const settleSeconds = 0.3;
const secondsToDie = 10;

/** Ends the process and all in its session, also what outlived it. Says how that went. */
async function stopSession(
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

/** Stops the recorded process, which may be that of an earlier version of another kind. Returns whether it ran. */
export async function stopTracked(
  { path, record, context }: Driven,
  stopSignal: string,
  timeout: number,
): Promise<boolean> {
  if (!record?.process) return false;
  const outcome = await stopSession(record.process, stopSignal, timeout, context.signal);
  if (outcome === 'survived') throw stopFailed(path, `process ${record.process.pid} has outlived SIGKILL.`);
  endLogWatcher(record);
  if (outcome === 'killed')
    context.reporter.warn(`${path} still ran ${timeout} s after ${stopSignal}, and was killed.`);
  return outcome !== 'absent';
}

/** A program that stays in the foreground, in a session of its own. */
export class ForegroundDriver implements Driver {
  private receivers: readonly ProcessEntry[] = [];

  constructor(
    private readonly spec: ForegroundSpec,
    private readonly driven: Driven,
  ) {}

  async observe(): Promise<Observation> {
    const tracked = this.driven.record?.process;
    if (!tracked || !isAlive(tracked)) return { state: 'stopped' };
    return { state: 'running', pid: tracked.pid, since: tracked.since, instance: tracked.token };
  }

  async start(record: ProcessRecord): Promise<string | undefined> {
    const launch = this.driven.launch();
    const noDirectory = missingDirectory(launch);
    if (noDirectory) return `its command ${noDirectory}`;
    const { descriptor } = openLog(this.driven.log, launch.account);
    const failure = await this.spawn(launch, descriptor, record).finally(() => closeSync(descriptor));
    return failure && `its command ${failure}`;
  }

  stop(): Promise<boolean> {
    return stopTracked(this.driven, this.spec.stopSignal, this.spec.timeout);
  }

  async reload(signal = 'SIGHUP'): Promise<string | undefined> {
    const { pid } = await this.observe();
    this.receivers = pid === undefined ? [] : receiversOf(pid, signal).flatMap((one) => findProcess(one) ?? []);
    for (const receiver of this.receivers) sendSignal(receiver.pid, signal);
    return this.receivers.length > 0 ? undefined : `none of its processes handles ${signal}`;
  }

  hasLostReceiver(): boolean {
    return !this.receivers.every(isAlive);
  }

  private async spawn(launch: ReadyLaunch, log: number, record: ProcessRecord): Promise<string | undefined> {
    const { path, context } = this.driven;
    const token = randomUUID();
    // The gate holds the program back until its pid is on disk, so that nothing runs untracked.
    const { program, args, options } = invocationOf(this.spec.command, launch, { outlives: true, isGated: true });
    const env = { ...options.env, [tokenName]: token };
    const child = spawn(program, args, { ...options, env, stdio: ['pipe', log, log], detached: true });
    await once(child, 'spawn');
    const ending = (): string | undefined => {
      if (child.signalCode) return `was ended by ${child.signalCode}`;
      return child.exitCode === null ? undefined : `exited with ${child.exitCode}`;
    };
    try {
      const entry = child.pid === undefined ? undefined : findProcess(child.pid);
      if (!entry) return 'cannot be found among the processes';
      const { pid, birth } = entry;
      const logWatcher = watchLog(this.driven.log, log, pid, this.spec);
      const since = new Date().toISOString();
      writeRecord(context, path, { ...record, process: { pid, birth, token, since }, logWatcher });
      await leaveCallerUnit(logWatcher ? [pid, logWatcher.pid] : [pid], path, context);
      child.stdin?.on('error', () => {}).end(`\n${launch.input ?? ''}`);
      await waitUntil(() => ending() !== undefined, settleSeconds, context.signal);
      if (!(await waitUntil(() => child.stdin?.destroyed !== false, launch.timeout, context.signal)))
        return 'did not read its input';
      return ending();
    } finally {
      child.stdin?.destroy();
      child.unref();
    }
  }
}
