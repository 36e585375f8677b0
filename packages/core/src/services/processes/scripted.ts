import { closeSync } from 'node:fs';
import { StowlineError } from '../../support/error';
import { silentReporter } from '../../support/reporter';
import type { ScriptedSpec } from '../specs';
import { leaveCallerUnit } from './caller-unit';
import { type Driven, type Driver, type Observation, stopFailed } from './driver';
import { openLog, quoteOutput } from './log-file';
import { endLogWatcher, watchLog } from './log-rotation';
import { type ProcessRecord, writeRecord } from './process-record';
import { oldestWriterOf } from './process-table';
import { runCommand } from './run-command';
import { trustedPath } from './trusted-path';
import { waitUntil } from './waiting';

/** What init scripts and `systemctl` exit with when they do not know. */
const unknownCode = 4;
/** `kill -0`, `systemctl` and `sudo` exit with 1 when they are refused, as a status does for a stopped program. */
const refusal =
  /operation not permitted|permission denied|access denied|failed to connect to .*bus|not been booted with systemd|^sudo: .*(password|terminal) is required/i;
const transition = /^(activating|deactivating|reloading)$/;

interface Doubt {
  readonly state: 'unknown';
  readonly reason: string;
  readonly isMissing: boolean;
}

/** A program with commands of its own to start it, stop it and ask for it. */
export class ScriptedDriver implements Driver {
  constructor(
    private readonly spec: ScriptedSpec,
    private readonly driven: Driven,
  ) {}

  async observe(): Promise<Observation> {
    const answer = await this.ask();
    if (answer.state === 'unknown') throw this.statusFailed(answer, '');
    return answer;
  }

  async start(record: ProcessRecord): Promise<string | undefined> {
    const { spec, driven } = this;
    const { path, log, context } = driven;
    const { signal, reporter } = context;
    writeRecord(context, path, record);
    const { failure } = await runCommand(spec.start, driven.launch(), {
      signal,
      daemon: { name: path, log, reporter },
    });
    if (failure) return `its start command ${failure}`;
    const isUp = await waitUntil(async () => (await this.observe()).state === 'running', spec.timeout, signal);
    if (!isUp) return `its status command still fails after ${spec.timeout} s`;
    await this.keepLogSmall(record);
    return undefined;
  }

  async stop(isLenient: boolean): Promise<boolean> {
    const { spec, driven } = this;
    const { path, context } = driven;
    let answer = await this.ask();
    if (answer.state === 'stopped') return false;
    const { failure, output } = await runCommand(spec.stop, driven.launch(), { signal: context.signal });
    const isSettled = async (): Promise<boolean> => {
      answer = await this.ask();
      return answer.state === 'stopped' || answer.state === 'unknown';
    };
    if (!(await waitUntil(isSettled, failure ? 0 : spec.timeout, context.signal))) {
      const cause = failure ? `its stop command ${failure}` : `it still runs ${spec.timeout} s after its stop command`;
      throw stopFailed(path, `${cause}.${quoteOutput(output)}`);
    }
    if (driven.record) endLogWatcher(driven.record);
    if (answer.state !== 'unknown') return true;
    const stopping = `Its stop command was run anyway${failure ? `, and ${failure}` : ''}.`;
    const error = this.statusFailed(answer, `\n  ${stopping}${quoteOutput(failure ? output : [])}`);
    // A deployment must be able to bring back missing files, and to make the first start.
    const mayGoOn = !failure || answer.isMissing || driven.record?.logOffset === undefined;
    if (!isLenient || !mayGoOn) throw error;
    context.reporter.warn(error.message);
    return true;
  }

  /** What `start` has left behind may go on writing to the log. */
  private async keepLogSmall(record: ProcessRecord): Promise<void> {
    const { path, log, context } = this.driven;
    const writer = oldestWriterOf(trustedPath(log));
    if (!writer) return;
    const { descriptor } = openLog(log, undefined);
    const logWatcher = watchLog(log, descriptor, writer.pid, this.spec);
    closeSync(descriptor);
    if (!logWatcher) return;
    writeRecord(context, path, { ...record, logWatcher });
    // The start has given any warning.
    await leaveCallerUnit([logWatcher.pid], path, { ...context, reporter: silentReporter });
  }

  private async ask(): Promise<Observation | Doubt> {
    const seen = { refusal: false, transition: '' };
    const { exitCode, isMissing, failure, output } = await runCommand(this.spec.status, this.driven.launch(), {
      signal: this.driven.context.signal,
      inspectLine(line): void {
        seen.refusal ||= refusal.test(line);
        if (transition.test(line)) seen.transition = line;
      },
    });
    if (exitCode === 0) return { state: 'running' };
    // Above 128, a shell reports a signal, and ssh its own failure.
    if (isMissing || seen.refusal || exitCode === undefined || exitCode === unknownCode || exitCode > 128)
      return { state: 'unknown', reason: `${failure}.${quoteOutput(output)}`, isMissing: isMissing ?? false };
    return seen.transition ? { state: 'starting', detail: seen.transition } : { state: 'stopped' };
  }

  private statusFailed({ reason }: Doubt, more: string): StowlineError {
    return new StowlineError({
      code: 'STATUS_FAILED',
      message: `The status command of ${this.driven.path} cannot tell whether it runs: it ${reason}${more}`,
      hint: "It must exit with 0 while the executable runs, and with 3 when it does not. 'deploy deploy' brings back missing files, and 'deploy undeploy --force' does without an answer.",
    });
  }
}
