import { randomUUID } from 'node:crypto';
import { closeSync } from 'node:fs';
import { join } from 'node:path';
import type { Resource } from '../../api/resource-type';
import { StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { sha256 } from '../../support/hash';
import { copiedFrom, originOf } from '../origin';
import { executableType } from '../resource-types';
import type { ExecutableSpec, ForegroundSpec, ScriptedSpec } from '../specs';
import { needsSecrets, unstoredOf } from '../unstored';
import { isAlive, startDetached, stopDetached } from './foreground';
import { type ReadyLaunch, type RuntimeContext, readyLaunch } from './launch';
import { openLog, quoteOutput, readLog } from './log-file';
import { fileNameOf, type ProcessRecord, readRecord, type TrackedProcess, writeRecord } from './process-record';
import { runCommand } from './run-command';
import { waitUntil } from './waiting';

/** One version of an executable, and the means to control it. */
export class Executable {
  readonly path: string;
  readonly spec: ExecutableSpec;
  readonly log: string;

  constructor(
    private readonly resource: Resource<ExecutableSpec>,
    private readonly context: RuntimeContext,
  ) {
    this.path = resource.path;
    this.spec = resource.spec;
    this.log = this.spec.log || join(context.stateDirectory, 'logs', `${fileNameOf(this.path)}.log`);
  }

  /** Whether a deployment should leave it running. */
  get isWanted(): boolean {
    const wanted = this.record?.wanted;
    return wanted ? wanted === 'running' : this.spec.autoStart;
  }

  /** The live process of a foreground executable. */
  get process(): TrackedProcess | undefined {
    const tracked = this.isOriginals ? undefined : this.record?.process;
    return tracked && isAlive(tracked) ? tracked : undefined;
  }

  /** Known for a foreground executable only: a plan runs no status command. */
  get hasDied(): boolean {
    return this.spec.kind === 'foreground' && this.isWanted && !this.process;
  }

  /** Whether it was started with other secrets than the scripts give now. */
  get hasStaleSecrets(): boolean {
    const secrets = needsSecrets(this.spec) ? this.record?.secrets : undefined;
    return secrets !== undefined && secrets.hash !== this.hashOfSecrets(secrets.salt);
  }

  /** The end of what it has written since its last start, to follow a message. */
  get lastOutput(): string {
    if (this.context.withholdsOutput) return `\n  (Its output may hold secrets, and is in ${this.log}.)`;
    const quoted = quoteOutput(readLog(this.log, this.record?.logOffset ?? 0));
    return quoted && `\n  From ${this.log}:${quoted}`;
  }

  want(wanted: 'running' | 'stopped'): void {
    writeRecord(this.context, this.path, { origin: this.spec.origin, ...this.record, wanted });
  }

  /** Throws if it could not be started for want of a secret, which is best known before it is stopped. */
  launch(): ReadyLaunch {
    const { resource, context } = this;
    return readyLaunch(
      `executable ${this.path}`,
      this.spec,
      unstoredOf(context.root, executableType, resource),
      context,
    );
  }

  async isRunning(): Promise<boolean> {
    if (this.spec.kind === 'foreground') return this.process !== undefined;
    return !this.isOriginals && (await this.askStatus(this.spec));
  }

  /** For one that is not running. */
  async start(): Promise<void> {
    const { spec, context } = this;
    const launch = this.launch();
    if (spec.kind === 'scripted' && this.isOriginals && (await this.askStatus(spec))) {
      throw new StowlineError({
        code: 'COPIED_INSTALLATION',
        message: `This installation is a copy, and the status command of ${this.path} sees a process that it did not start.`,
        hint: 'Delete the pid file that was copied along, or give the copy a pid file and ports of its own.',
      });
    }
    const salt = randomUUID();
    const record: ProcessRecord = {
      origin: originOf(context),
      wanted: 'running',
      logOffset: statIfPresent(this.log)?.size ?? 0,
      secrets: needsSecrets(spec) ? { salt, hash: this.hashOfSecrets(salt) } : undefined,
    };
    const failure = await (spec.kind === 'foreground'
      ? this.startForeground(spec, launch, record)
      : this.startScripted(spec, launch, record));
    if (!failure) return;
    throw new StowlineError({
      code: 'START_FAILED',
      message: `${this.path} did not start: ${failure}.${this.lastOutput}`,
      hint: `Look at ${this.log}, mend the cause and run the command again.`,
    });
  }

  /** Returns whether there was anything to stop. */
  async stop(): Promise<boolean> {
    if (this.isOriginals) return false;
    const wasTracked = await this.stopTracked();
    const { spec, context } = this;
    if (spec.kind === 'foreground' || !(await this.askStatus(spec))) return wasTracked;
    const { failure, output } = await runCommand(spec.stop, this.launch(), { signal: context.signal });
    const hasStopped = async (): Promise<boolean> => !(await this.askStatus(spec));
    if (await waitUntil(hasStopped, failure ? 0 : spec.timeout, context.signal)) return true;
    const cause = failure ? `its stop command ${failure}` : `it still runs ${spec.timeout} s after its stop command`;
    throw this.stopFailed(`${cause}.${quoteOutput(output)}`);
  }

  private get record(): ProcessRecord | undefined {
    return readRecord(this.context, this.path);
  }

  /** In a copy of an installation, what the state says is running belongs to the original. */
  private get isOriginals(): boolean {
    if (copiedFrom(this.record ?? this.spec, this.context)) return true;
    return this.spec.kind === 'scripted' && copiedFrom(this.spec, this.context) !== undefined;
  }

  private hashOfSecrets(salt: string): string {
    const { env, input } = unstoredOf(this.context.root, executableType, this.resource);
    const hidden = Object.keys(this.spec.env).filter((name) => this.spec.env[name] === null);
    return sha256(JSON.stringify([salt, hidden.map((name) => env?.[name]), this.spec.input === null && input]));
  }

  private async askStatus({ status }: ScriptedSpec): Promise<boolean> {
    const { signal, reporter } = this.context;
    const { exitCode, isMissing, failure, output } = await runCommand(status, this.launch(), { signal });
    // Missing files must not keep a deployment from bringing them back.
    if (isMissing) reporter.warn(`${this.path} counts as stopped: its status command ${failure}.`);
    if (isMissing || exitCode !== undefined) return exitCode === 0;
    throw new StowlineError({
      code: 'STATUS_FAILED',
      message: `The status command of ${this.path} ${failure}.${quoteOutput(output)}`,
      hint: 'It must exit with 0 while the executable runs, and with another code when it does not.',
    });
  }

  private async startForeground(
    { command }: ForegroundSpec,
    launch: ReadyLaunch,
    record: ProcessRecord,
  ): Promise<string | undefined> {
    // What an earlier start left behind would be lost from sight with its record.
    await this.stop();
    const { descriptor } = openLog(this.log);
    const failure = await startDetached(command, launch, descriptor, this.context.signal, (process) =>
      writeRecord(this.context, this.path, { ...record, process }),
    ).finally(() => closeSync(descriptor));
    return failure && `its command ${failure}`;
  }

  private async startScripted(
    spec: ScriptedSpec,
    launch: ReadyLaunch,
    record: ProcessRecord,
  ): Promise<string | undefined> {
    const { signal } = this.context;
    writeRecord(this.context, this.path, record);
    const { failure } = await runCommand(spec.start, launch, { signal, log: this.log });
    if (failure) return `its start command ${failure}`;
    const isUp = await waitUntil(() => this.askStatus(spec), spec.timeout, signal);
    return isUp ? undefined : `its status command still fails after ${spec.timeout} s`;
  }

  private async stopTracked(): Promise<boolean> {
    const { spec, context } = this;
    const tracked = this.record?.process;
    if (!tracked) return false;
    const stopSignal = spec.kind === 'foreground' ? spec.stopSignal : 'SIGTERM';
    const outcome = await stopDetached(tracked, stopSignal, spec.timeout, context.signal);
    if (outcome === 'survived') throw this.stopFailed(`process ${tracked.pid} has outlived SIGKILL.`);
    if (outcome === 'killed')
      context.reporter.warn(`${this.path} still ran ${spec.timeout} s after ${stopSignal}, and was killed.`);
    return outcome !== 'absent';
  }

  private stopFailed(cause: string): StowlineError {
    const hint = 'Stop it by hand, and run the command again.';
    return new StowlineError({ code: 'STOP_FAILED', message: `${this.path} did not stop: ${cause}`, hint });
  }
}
