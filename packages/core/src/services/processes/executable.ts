import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Resource } from '../../api/resource-type';
import { StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { sha256 } from '../../support/hash';
import { isWindows } from '../../support/paths';
import { copiedFrom, originOf } from '../origin';
import { executableType } from '../resource-types';
import type { ExecutableSpec, ServiceSpec } from '../specs';
import { findUnit } from '../systemd/find-unit';
import type { Unit } from '../systemd/unit';
import { UnitDriver } from '../systemd/unit-driver';
import { needsSecrets, unstoredOf } from '../unstored';
import type { WindowsService } from '../windows/service';
import { findService, ServiceDriver } from '../windows/service-driver';
import { SupervisedDriver, stopSupervised } from '../windows/supervised-driver';
import type { Driven, Driver, Observation } from './driver';
import { ForegroundDriver, stopTracked } from './foreground';
import { compilePatterns, type ReadyLaunch, type RuntimeContext, readyLaunch } from './launch';
import { quoteOutput, readLog } from './log-file';
import { rotateLog } from './log-rotation';
import { fileNameOf, type ProcessRecord, readRecord, writeRecord } from './process-record';
import { outputFailure, runCommand } from './run-command';
import { ScriptedDriver } from './scripted';
import { isBusy } from './signal-receivers';
import { pause, waitUntil } from './waiting';

/** A reload takes effect some time after it is asked for. Until then, a check would pass on the earlier files. */
const reloadSeconds = 0.5;
/** A large config or a loaded host takes longer, and a program that serves in its main process may never be idle. */
const mostBusySeconds = 5;

/** One version of an executable, and the means to control it. */
export class Executable implements Driven {
  readonly path: string;
  readonly spec: ExecutableSpec;
  /** A file, or the command that shows a unit's journal. */
  readonly log: string;
  readonly unit: Unit | undefined;
  readonly service: WindowsService | undefined;
  private readonly driver: Driver;

  constructor(
    private readonly resource: Resource<ExecutableSpec>,
    services: readonly Resource<ServiceSpec>[],
    readonly context: RuntimeContext,
  ) {
    const { path, spec } = resource;
    this.path = path;
    this.spec = spec;
    if (spec.kind === 'service' && isWindows) {
      this.service = findService(path, spec, services, context);
      this.driver = new ServiceDriver(this.service, spec.timeout, this);
    } else if (spec.kind === 'foreground' && isWindows) {
      this.driver = new SupervisedDriver(spec, this);
    } else if (spec.kind === 'service') {
      this.unit = findUnit(path, spec, services, context);
      this.driver = new UnitDriver(this.unit, this);
    } else {
      this.driver = spec.kind === 'foreground' ? new ForegroundDriver(spec, this) : new ScriptedDriver(spec, this);
    }
    this.log =
      this.unit?.journalCommand ??
      (this.service && 'the Windows event log') ??
      (spec.log || join(context.stateDirectory, 'logs', `${fileNameOf(path)}.log`));
  }

  get record(): ProcessRecord | undefined {
    return readRecord(this.context, this.path);
  }

  /** Whether a deployment should leave it running. */
  get isWanted(): boolean {
    const wanted = this.record?.wanted;
    return wanted ? wanted === 'running' : this.spec.autoStart;
  }

  /** Whether it was started with other secrets than the scripts give now. */
  get hasStaleSecrets(): boolean {
    const secrets = needsSecrets(this.spec) ? this.record?.secrets : undefined;
    return secrets !== undefined && secrets.hash !== this.hashOfSecrets(secrets.salt);
  }

  /** Known for a foreground executable only: a plan runs no status command. */
  async hasDied(): Promise<boolean> {
    return this.spec.kind === 'foreground' && this.isWanted && !(await this.isRunning());
  }

  /** The end of what it has written since its last start or reload, to follow a message. */
  async lastOutput(): Promise<string> {
    if (this.context.withholdsOutput) return `\n  (Its output may hold secrets, and is in ${this.log}.)`;
    const quoted = quoteOutput(await this.recentLines());
    return quoted && `\n  From ${this.log}:${quoted}`;
  }

  want(wanted: 'running' | 'stopped'): void {
    writeRecord(this.context, this.path, { origin: this.spec.origin, ...this.record, wanted });
  }

  /** Throws if it could not be started for want of a secret or a user, which is best known before it is stopped. */
  launch(): ReadyLaunch {
    const { resource, context } = this;
    const unstored = unstoredOf(context.root, executableType, resource);
    return readyLaunch(`executable ${this.path}`, this.spec, unstored, context);
  }

  async observe(): Promise<Observation> {
    return this.isOriginals ? { state: 'stopped' } : this.driver.observe();
  }

  async isRunning(): Promise<boolean> {
    return (await this.observe()).state === 'running';
  }

  /** For one that is not running. */
  async start(): Promise<void> {
    const { spec, context } = this;
    this.launch();
    if (spec.kind === 'scripted' && this.isOriginals && (await this.driver.observe()).state !== 'stopped') {
      throw new StowlineError({
        code: 'COPIED_INSTALLATION',
        message: `This installation is a copy, and the status command of ${this.path} sees a process that it did not start.`,
        hint: 'Delete the pid file that was copied along, or give the copy a pid file and ports of its own.',
      });
    }
    // What an earlier start left behind would be lost from sight with its record.
    if (spec.kind === 'foreground') await this.stop();
    if (spec.kind !== 'service') rotateLog(this.log, spec);
    const salt = randomUUID();
    const failure = await this.driver.start({
      origin: originOf(context),
      wanted: 'running',
      logOffset: this.endOfLog(),
      secrets: needsSecrets(spec) ? { salt, hash: this.hashOfSecrets(salt) } : undefined,
    });
    if (failure) throw await this.failed('START_FAILED', `did not start: ${failure}.`);
  }

  /** For one that is running. */
  async reload(): Promise<void> {
    const { spec, context } = this;
    const { signal, command, failOn = [] } = spec.reload ?? {};
    const before = await this.observe();
    writeRecord(context, this.path, { origin: spec.origin, ...this.record, logOffset: this.endOfLog() });
    const launch = { ...this.launch(), failOn: compilePatterns({ failOn }), input: undefined };
    const ran = command ? await runCommand(command, launch, context) : undefined;
    if (ran?.failure)
      throw await this.failed('RELOAD_FAILED', `did not reload: its command ${ran.failure}.${quoteOutput(ran.output)}`);
    const failure = (command ? undefined : await this.driver.reload?.(signal)) ?? (await this.awaitReload(before));
    if (failure) throw await this.failed('RELOAD_FAILED', `did not reload: ${failure}.`);
    await this.confirmReload();
  }

  /** Throws if what it has logged since its reload matches `failOn`. */
  async confirmReload(): Promise<void> {
    const failOn = compilePatterns({ failOn: this.spec.reload?.failOn ?? [] });
    for (const line of failOn.length > 0 ? await this.recentLines() : []) {
      const matched = outputFailure(line, { failOn });
      if (matched) throw await this.failed('RELOAD_FAILED', `did not reload: it ${matched}.`);
    }
  }

  /** Returns whether there was anything to stop. `isLenient` is for a stop that must not end the run if it is in doubt. */
  async stop(isLenient = false): Promise<boolean> {
    if (this.isOriginals) return false;
    const wasTracked =
      this.spec.kind !== 'foreground' &&
      (await (isWindows ? stopSupervised(this) : stopTracked(this, 'SIGTERM', this.spec.timeout)));
    return (await this.driver.stop(isLenient)) || wasTracked;
  }

  /** In a copy of an installation, what the state says is running belongs to the original. */
  private get isOriginals(): boolean {
    if (copiedFrom(this.record ?? this.spec, this.context)) return true;
    return this.spec.kind !== 'foreground' && copiedFrom(this.spec, this.context) !== undefined;
  }

  private async awaitReload({ pid, instance }: Observation): Promise<string | undefined> {
    const { signal } = this.context;
    await pause(reloadSeconds, signal);
    if (pid !== undefined) await waitUntil(() => !isBusy(pid), Math.min(mostBusySeconds, this.spec.timeout), signal);
    // What is left of it would pass for the program, and the way back would only reload it.
    if (this.driver.hasLostReceiver?.()) await this.stop();
    const after = await this.observe();
    return after.state === 'running' && after.instance === instance ? undefined : 'it has ended';
  }

  private endOfLog(): number {
    return this.unit ? Date.now() : (statIfPresent(this.log)?.size ?? 0);
  }

  private async recentLines(): Promise<readonly string[]> {
    const offset = this.record?.logOffset ?? 0;
    return this.unit ? this.unit.journalSince(offset) : readLog(this.log, offset);
  }

  private hashOfSecrets(salt: string): string {
    const { env, input } = unstoredOf(this.context.root, executableType, this.resource);
    const hidden = Object.keys(this.spec.env).filter((name) => this.spec.env[name] === null);
    return sha256(JSON.stringify([salt, hidden.map((name) => env?.[name]), this.spec.input === null && input]));
  }

  private async failed(code: string, what: string): Promise<StowlineError> {
    return new StowlineError({
      code,
      message: `${this.path} ${what}${await this.lastOutput()}`,
      hint: `Look at ${this.log}, mend the cause and run the command again.`,
    });
  }
}
