import { existsSync, readFileSync } from 'node:fs';
import { StowlineError } from '../../support/error';
import { systemdLinks } from '../postinstall/registrations';
import { markOf, scriptFile, writeScript } from '../postinstall/script-files';
import type { Purpose } from '../postinstall/shell-scripts';
import { systemdUnit } from '../postinstall/systemd-unit';
import type { Observation } from '../processes/driver';
import type { RuntimeContext } from '../processes/launch';
import { quoteOutput } from '../processes/log-file';
import { type CommandOutcome, runCommand } from '../processes/run-command';
import { lingerAdvice, userBusEnvironment } from '../processes/user-manager';
import type { SystemdSpec, UnitExecutableSpec } from '../specs';

/** How the unit that systemd has compares with the declared one. `relinked` differs only in what starts at boot. */
export type Registered = 'current' | 'relinked' | 'outdated' | 'absent' | 'masked' | 'foreign';

export interface UnitStatus extends Observation {
  readonly registered: Registered;
  /** The unit's file. */
  readonly file: string;
}

const properties =
  'LoadState,ActiveState,SubState,Result,MainPID,InvocationID,ActiveEnterTimestamp,FragmentPath,NeedDaemonReload';
const states: Readonly<Record<string, Observation['state']>> = {
  active: 'running',
  reloading: 'running',
  refreshing: 'running',
  inactive: 'stopped',
  failed: 'stopped',
};
const secondsToAnswer = 30;

/** A systemd unit, as `systemctl` shows and controls it. */
export class Unit {
  readonly name: string;
  readonly scope: SystemdSpec['scope'];

  constructor(
    readonly executable: string,
    readonly spec: UnitExecutableSpec,
    /** Missing for somebody else's unit. */
    readonly definition: SystemdSpec | undefined,
    private readonly context: RuntimeContext,
  ) {
    this.name = spec.service.replace(/(\.service)?$/, '.service');
    this.scope = definition?.scope ?? spec.scope ?? 'system';
  }

  get journalCommand(): string {
    return `journalctl ${this.journalSelector}`;
  }

  /** Whether the run has all rights over it without `sudo`. */
  get isOwn(): boolean {
    return this.scope === 'user' || process.getuid?.() === 0;
  }

  get usesSudo(): boolean {
    return !this.isOwn && this.spec.sudo === true;
  }

  /** Changes nothing and needs no rights. Throws `STATUS_FAILED` when systemd cannot be asked. */
  async status(): Promise<UnitStatus> {
    const { failure, output } = await this.run([...this.systemctl, 'show', '-p', properties, this.name]);
    const shown = Object.fromEntries(output.map((line) => line.split(/=(.*)/, 2))) as Partial<Record<string, string>>;
    const { ActiveState, SubState, Result, MainPID, FragmentPath: file = '' } = shown;
    if (failure || !ActiveState) throw this.unreachable(failure ?? 'gave no state', output);
    const state = states[ActiveState] ?? 'starting';
    const since = Date.parse(shown.ActiveEnterTimestamp ?? '');
    const pid = state === 'running' && Number(MainPID) > 0 ? Number(MainPID) : undefined;
    return {
      state,
      pid,
      since: pid && since ? new Date(since).toISOString() : undefined,
      instance: shown.InvocationID,
      detail: state === 'running' ? undefined : `${ActiveState}: ${Result === 'success' ? SubState : Result}`,
      registered: this.compare(shown.LoadState, file, shown.NeedDaemonReload === 'yes'),
      file,
    };
  }

  /** `systemctl <words> <unit>`, with the rights that there are. */
  control(...words: string[]): Promise<CommandOutcome> {
    const sudo = this.usesSudo ? ['sudo', '-n'] : [];
    return this.run([...sudo, ...this.systemctl, ...words, this.name], this.spec.timeout);
  }

  async mayRunScript(purpose: Purpose): Promise<boolean> {
    if (!this.usesSudo) return this.isOwn;
    return !(await this.run(['sudo', '-n', '-l', ...this.scriptWords(purpose)])).failure;
  }

  /** Writes the script anew first, so that what runs is what this version declares. */
  async runScript(purpose: Purpose): Promise<void> {
    if (!this.definition) return;
    writeScript(this.definition, purpose, this.context);
    const words = [...(this.usesSudo ? ['sudo', '-n'] : []), ...this.scriptWords(purpose)];
    const { failure, output } = await this.run(words, this.spec.timeout);
    if (failure) {
      throw new StowlineError({
        code: 'UNIT_FAILED',
        message: `The ${purpose} script of ${this.name} ${failure}.${quoteOutput(output)}`,
        hint: 'Mend the cause and run the command again.',
      });
    }
    for (const line of output) if (line.startsWith('Note: ')) this.context.reporter.warn(line.slice('Note: '.length));
  }

  /** The last lines since a time in milliseconds; none if they cannot be read. */
  async journalSince(time: number): Promise<readonly string[]> {
    const { failure, output } = await this.journal([`--since=@${(time / 1000).toFixed(3)}`, '--lines=200', '--quiet']);
    return failure ? [] : output;
  }

  async journal(
    options: readonly string[],
    onLine?: (line: string) => void,
    timeout?: number,
  ): Promise<CommandOutcome> {
    const words = ['journalctl', this.journalSelector, '--no-pager', '--all', '--output=cat', ...options];
    const hasSudo = this.usesSudo && !(await this.run(['sudo', '-n', '-l', ...words])).failure;
    return this.run(hasSudo ? ['sudo', '-n', ...words] : words, timeout, onLine);
  }

  private get journalSelector(): string {
    return `--${this.scope === 'user' ? 'user-' : ''}unit=${this.name}`;
  }

  /** Commands have no terminal, so `systemctl` asks for no password. */
  private get systemctl(): string[] {
    return this.scope === 'user' ? ['systemctl', '--user'] : ['systemctl'];
  }

  private scriptWords(purpose: Purpose): string[] {
    return ['/bin/sh', this.definition ? scriptFile(this.definition, purpose, this.context) : ''];
  }

  private compare(loadState: string | undefined, file: string, needsReload: boolean): Registered {
    const { definition, context } = this;
    if (loadState === 'masked') return 'masked';
    if (loadState === 'not-found') return 'absent';
    if (!definition) return 'current';
    if (file !== '' && !existsSync(file)) return 'outdated';
    const text = file === '' ? '' : readFileSync(file, 'utf8');
    const mark = `\n# ${markOf(context)}\n`;
    if (!text.includes(mark)) return process.env.STOWLINE_FORCE ? 'outdated' : 'foreign';
    const head = systemdUnit(definition) + mark;
    const rest = text.startsWith(head) ? /^(?:# Links:(.*)\n# Sum: .*\n)?$/.exec(text.slice(head.length)) : null;
    if (!rest || needsReload) return 'outdated';
    return rest[1]?.trim() === systemdLinks(definition).join(' ') ? 'current' : 'relinked';
  }

  private unreachable(failure: string, output: readonly string[]): StowlineError {
    const lacksUserManager = this.scope === 'user' && existsSync('/run/systemd/system');
    return new StowlineError({
      code: 'STATUS_FAILED',
      message: `systemd cannot be asked for ${this.name}, the unit of ${this.executable}: systemctl ${failure}.${quoteOutput(output)}`,
      hint: lacksUserManager
        ? `A user has a systemd only while logged in, or when lingering. ${lingerAdvice()}`
        : "Deploy on a host that runs systemd, or give the executable a 'command' in place of 'service'.",
    });
  }

  private run(words: string[], timeout = secondsToAnswer, onLine?: (line: string) => void): Promise<CommandOutcome> {
    const bus = this.scope === 'user' ? userBusEnvironment() : {};
    const env = { LC_ALL: 'C.UTF-8', TZ: 'UTC', SYSTEMD_COLORS: '0', STOWLINE_ROOT: '', ...bus };
    const launch = { cwd: '/', env, input: undefined, timeout, failOn: [], privateOutput: undefined };
    return runCommand(words, launch, { signal: this.context.signal, onLine });
  }
}
