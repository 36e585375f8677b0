import type { FleetHost, RolloutOptions } from '../../api/fleet';
import { throwProblems } from '../../support/error';
import { interruptedCode } from '../../support/interruption';
import { problemsOf } from '../../support/problems-of';
import type { Reporter } from '../../support/reporter';
import type { RunReply, RunRequest } from '../host/protocol';
import type { HostState, Notes } from '../host/records';
import { type HostLink, type LinkListener, untouched } from './host-link';
import type { FleetObserver, HostReport } from './report';

/** What a command's logic needs of the world. The model test gives it a simulated one. */
export interface FleetContext {
  readonly options: RolloutOptions & {
    readonly parallel: number;
    /** Seconds to wait for a run that is finishing on a host. */
    readonly patience: number;
  };
  /** `user@machine`. */
  readonly operator: string;
  readonly signal: AbortSignal;
  readonly reporter: Pick<Reporter, 'info' | 'warn' | 'debug'>;
  readonly observer: FleetObserver;
  /** A host that is not chosen is only looked at. */
  linkTo(host: FleetHost, listener: LinkListener, isChosen: boolean): HostLink;
  /** Ends early on Ctrl-C. */
  sleep(ms: number): Promise<void>;
  /** A clock in milliseconds. */
  now(): number;
}

/** `proven`: it has checks, and all ran and passed. `paused`: stopped on purpose, so its checks could not run. */
export type Health = 'proven' | 'unchecked' | 'paused' | 'down';

const unknown: HostState = { ...untouched };

/** One host for the length of a command: its link, and what has become of it. */
export class RemoteHost {
  readonly report: HostReport;
  readonly link: HostLink;
  /** As this command last saw or left it. */
  state: HostState = unknown;
  /** What the host is to run. Missing where the command has nothing to do with it. */
  args: readonly string[] | undefined;
  /** What the preflight printed. */
  plan: RunReply | undefined;
  /** What the preflight found: the command would change or restart something. */
  hasWork = false;
  health: Health | undefined;
  private forgiven = 0;

  constructor(
    readonly host: FleetHost,
    private readonly context: FleetContext,
    readonly isChosen = true,
  ) {
    const { name, hostType } = host;
    this.report = { name, hostType, state: 'waiting', bytesSent: 0, drained: false, messages: [], errors: [] };
    const log = (line: string): void => {
      context.reporter.debug(`${name}: ${line}`);
      this.show(this.report.state, line);
    };
    this.link = context.linkTo(host, { log, sending: (detail) => this.show('sending', detail) }, isChosen);
  }

  get hostType(): string | undefined {
    return this.host.hostType;
  }

  get notes(): Notes {
    return this.state.notes;
  }

  get hasFailed(): boolean {
    return this.report.errors.length > this.forgiven;
  }

  /** It has said how it stands. */
  get isKnown(): boolean {
    return this.state !== unknown;
  }

  get isConnected(): boolean {
    return !this.link.isLost;
  }

  /** Out of service, and not because an operator wants it so. */
  get isOut(): boolean {
    return this.notes.drained === 'rollout' || this.health === 'down';
  }

  /** Its errors stay in the report, and no longer keep it from being worked on. */
  forgive(): void {
    this.forgiven = this.report.errors.length;
  }

  show(state: HostReport['state'], detail?: string): void {
    Object.assign(this.report, { state, detail, bytesSent: this.link.bytesSent });
    if (this.isChosen) this.context.observer.update(this.report);
  }

  warn(message: string): void {
    this.context.reporter.warn(`${this.host.name}: ${message}`);
  }

  tell(messages: readonly string[]): void {
    this.report.messages.push(...messages.filter((text) => !this.report.messages.includes(text)));
  }

  /** A failure goes into the report, so that it ends no other host's work. */
  async attempt(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const problems = problemsOf(error);
      if (problems[0]?.code !== interruptedCode) {
        this.report.errors.push(...problems);
        this.health = 'down';
      }
      this.show(this.hasFailed ? 'failed' : 'skipped');
    }
  }

  observe(state: HostState): void {
    const { notes, installed, assembly, position, rival } = state;
    this.state = state;
    Object.assign(this.report, {
      drained: notes.drained !== undefined,
      release: installed?.label ?? installed?.release.slice(0, 8),
      rollout: installed?.rollout,
      assembly,
      deployedOutside: (!installed && position.good !== undefined && !this.hasCaused(position.standing)) || undefined,
      lockedBy: rival,
    });
  }

  /** Throws what the command reports. Exit code 3, for differences, is no failure. */
  async run(args: readonly string[], how: Partial<Omit<RunRequest, 'args' | 'input'>> = {}): Promise<RunReply> {
    const { options, signal, sleep } = this.context;
    // A run whose connection was lost a moment ago may still be finishing.
    for (let { patience } = options; ; patience--) {
      const reply = await this.link.run({ brief: true, ...how, args });
      const { errors = [], warnings = [], output = [] } = reply.output;
      if (errors[0]?.code === 'LOCKED' && patience > 0 && !signal.aborted) {
        await sleep(1000);
        continue;
      }
      if (reply.state && errors[0]?.code !== 'LOCKED') this.observe(reply.state);
      for (const warning of warnings) this.warn(warning);
      if (reply.logged && !args.includes('--dry-run')) this.tell([reply.logged]);
      if (how.change) this.tell(output);
      // A signal on the host is that host's failure, not an interruption of the rollout.
      throwProblems(
        errors.map((error) => (error.code === interruptedCode ? { ...error, code: 'HOST_RUN_DIED' } : error)),
      );
      return reply;
    }
  }

  /** Kept on the host, where the next rollout finds it, whoever runs that. */
  async note(key: string, value: string | undefined): Promise<void> {
    if (this.notes[key] === value) return;
    await this.link.request('note', { key, value });
    this.observe({ ...this.state, notes: { ...this.notes, [key]: value } });
  }

  interrupt(): void {
    this.link.cut({ code: interruptedCode, message: 'The run was stopped.', hint: 'Run the command again.' });
  }

  private hasCaused(standing: number): boolean {
    return this.state.rollouts.some(({ before, after }) => after === standing && before?.standing !== standing);
  }
}
