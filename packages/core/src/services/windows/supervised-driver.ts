import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { errorCode, errorMessage, StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { throwIfInterrupted } from '../../support/interruption';
import { type Driven, type Driver, type Observation, stopFailed } from '../processes/driver';
import { missingDirectory } from '../processes/launch';
import { fileNameOf, type ProcessRecord, type TrackedProcess, writeRecord } from '../processes/process-record';
import { pause, waitUntil } from '../processes/waiting';
import type { ForegroundSpec } from '../specs';
import { windowsInvocation } from './invocation';
import { listProcesses } from './process-list';
import { endDescendants } from './process-tree';
import { type Order, pipeOf, type Report } from './supervision';
import { systemProgram } from './system-program';

/** A program that cannot start at all has mostly ended by then. Health checks see to the rest. */
const settleSeconds = 0.5;
const secondsToAnswer = 30;
/** It lists the processes several times, which takes seconds on a loaded host. */
const secondsToStop = 120;

function pulseOf({ context, path }: Driven): string {
  return join(context.stateDirectory, 'processes', `${fileNameOf(path)}.pulse`);
}

/** The supervisor's first report, or its last when it is told to stop. Nothing if there is no supervisor. */
async function talk({ path, context }: Driven, token: string, stops: boolean): Promise<Report | undefined> {
  const socket = connect(pipeOf(token), () => stops && socket.write(token));
  const end = (): void => void socket.destroy(new Error('no answer'));
  const timer = setTimeout(end, (stops ? secondsToStop : secondsToAnswer) * 1000);
  context.signal.addEventListener('abort', end);
  let report: Report | undefined;
  try {
    await new Promise((resolve, reject) => {
      socket.on('error', reject).on('close', resolve);
      createInterface({ input: socket })
        .on('error', reject)
        .on('line', (line) => {
          report = JSON.parse(line) as Report;
          if (!stops) resolve(undefined);
        });
    });
  } catch (error) {
    throwIfInterrupted(context.signal);
    if (!['ENOENT', 'EPIPE', 'ECONNRESET', 'EOF'].includes(errorCode(error) ?? '')) {
      throw new StowlineError({
        code: stops ? 'STOP_FAILED' : 'STATUS_FAILED',
        message: `The supervisor of ${path} cannot be asked (${errorMessage(error)}).`,
        hint: 'Run the command as the user who started it, or as an administrator.',
      });
    }
  } finally {
    clearTimeout(timer);
    context.signal.removeEventListener('abort', end);
    socket.destroy();
  }
  return report;
}

/** A supervisor that is killed takes the program along, but not what that has started. */
async function endLeftovers(driven: Driven, { pid, since }: TrackedProcess): Promise<readonly number[]> {
  const pulse = statIfPresent(pulseOf(driven));
  if (!pulse) return [];
  const all = await listProcesses();
  if (!all || all.some(({ parent, born }) => parent === pid && born === undefined)) {
    const message = `The supervisor of ${driven.path} was killed, and what process ${pid} had started may still run.`;
    driven.context.reporter.warn(`${message} End that by hand.`);
  }
  const survivors = (await endDescendants({ pid, from: Date.parse(since), until: pulse.mtimeMs }, all)) ?? [];
  if (survivors.length === 0) rmSync(pulseOf(driven), { force: true });
  return survivors;
}

/** Stops the recorded process, which may be that of an earlier version of another kind. Returns whether it ran. */
export async function stopSupervised(driven: Driven): Promise<boolean> {
  const { path, record, context } = driven;
  if (!record?.process) return false;
  const { token } = record.process;
  const report = await talk(driven, token, true);
  // A user without the right to write to the pipe is only told the state.
  if (report && !report.survivors && (await talk(driven, token, false))?.pid !== undefined)
    throw stopFailed(path, 'its supervisor has refused.', 'Run the command as the user who started it.');
  const survivors = report?.survivors ?? (await endLeftovers(driven, record.process));
  if (survivors.length > 0) throw stopFailed(path, `process ${survivors.join(', ')} cannot be ended.`);
  if (report?.hasStrays)
    context.reporter.warn(`${path} has left a process behind that cannot be traced to it. End that one by hand.`);
  return report !== undefined;
}

/** A program that stays in the foreground on Windows, beneath a supervisor that outlives the run. */
export class SupervisedDriver implements Driver {
  constructor(
    private readonly spec: ForegroundSpec,
    private readonly driven: Driven,
  ) {}

  async observe(): Promise<Observation> {
    const tracked = this.driven.record?.process;
    const pid = tracked && (await talk(this.driven, tracked.token, false))?.pid;
    return pid ? { state: 'running', pid, since: tracked.since, instance: tracked.token } : { state: 'stopped' };
  }

  async start(record: ProcessRecord): Promise<string | undefined> {
    const { spec, driven } = this;
    const launch = driven.launch();
    const invocation = missingDirectory(launch) ?? windowsInvocation(spec.command, launch, { outlives: true });
    if (typeof invocation === 'string') return `its command ${invocation}`;
    const token = randomUUID();
    // It works in a folder and an environment that are not the run's, so that it holds on to nothing of them.
    const supervisor = spawn(process.execPath, [join(__dirname, 'supervisor.js'), pipeOf(token)], {
      cwd: systemProgram(''),
      env: { SystemRoot: process.env.SystemRoot },
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      detached: true,
      windowsHide: true,
    });
    const { log } = driven;
    const order = { invocation, token, log, input: launch.input ?? '', logSize: spec.logSize, pulse: pulseOf(driven) };
    try {
      return await this.handOver(supervisor, order, record);
    } finally {
      if (supervisor.connected) supervisor.disconnect();
      supervisor.unref();
    }
  }

  stop(): Promise<boolean> {
    return stopSupervised(this.driven);
  }

  private async handOver(supervisor: ChildProcess, order: Order, record: ProcessRecord): Promise<string | undefined> {
    const { driven } = this;
    const { path, context } = driven;
    const { token } = order;
    const heard: (string | Report)[] = [];
    supervisor.on('message', (message: string | Report) => heard.push(message));
    supervisor.on('error', ({ message }) => heard.push({ ending: `could not be run: ${message}` }));
    const waitFor = (word: string): Promise<boolean> =>
      waitUntil(() => heard.includes(word) || !supervisor.connected, secondsToStop, context.signal);
    const since = new Date().toISOString();
    const store = (pid: number): void =>
      writeRecord(context, path, { ...record, process: { pid, birth: 'supervised', token, since } });

    await waitFor('listening');
    if (!heard.includes('listening')) return 'its supervisor did not come up';
    store(supervisor.pid ?? 0);
    supervisor.send(order);
    await waitFor('started');
    let report = await talk(driven, token, false);
    if (report?.pid) store(report.pid);
    await pause(settleSeconds, context.signal);
    const isSettled = async (): Promise<boolean> => {
      report = await talk(driven, token, false);
      return !report?.pid || report.hasTakenInput === true;
    };
    if (!(await waitUntil(isSettled, this.spec.timeout, context.signal))) return 'its command did not read its input';
    if (report?.pid) return undefined;
    // The log is whole once the supervisor has gone.
    await waitUntil(() => !supervisor.connected, secondsToStop, context.signal);
    return `its command ${heard.find((message) => typeof message !== 'string')?.ending ?? 'has ended'}`;
  }
}
