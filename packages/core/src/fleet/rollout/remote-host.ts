import { setTimeout as sleep } from 'node:timers/promises';
import type { FleetHost, FleetOptions } from '../../api/fleet';
import type { ConfiguredSession } from '../../run/session';
import { throwProblems } from '../../support/error';
import { interruptedCode, throwIfInterrupted } from '../../support/interruption';
import { problemsOf } from '../../support/problems-of';
import type { Notes, RunReply } from '../host/protocol';
import { idOf, type Manifest, objectsOf } from '../release/manifest';
import type { ReleaseInput } from '../release/running-release';
import { Connection } from '../ssh/connection';
import type { HostReleases } from './host-releases';
import type { FleetObserver, HostReport } from './report';

export interface FleetContext {
  readonly session: ConfiguredSession;
  readonly fleet: FleetOptions;
  readonly releases: HostReleases;
  readonly observer: FleetObserver;
}

const defaultConnectTimeout = 30;
const defaultKeepReleases = 2;

/** One host for the length of a command: its connection, and what has become of it. */
export class RemoteHost {
  readonly report: HostReport;
  readonly hostType: string | undefined;
  /** Whether a rollout has deployed to it before. */
  isDeployed = false;
  /** What the preflight found: the command would change or restart something. */
  hasWork = false;
  /** This rollout has made an entry in its history. */
  isChanged = false;
  notes: Notes = {};
  private connection: Connection | undefined;
  private input: ReleaseInput = {};

  constructor(
    readonly host: FleetHost,
    private readonly context: FleetContext,
  ) {
    this.hostType = host.hostType;
    this.report = {
      name: host.name,
      hostType: host.hostType,
      state: 'waiting',
      bytesSent: 0,
      drained: false,
      errors: [],
    };
  }

  get hasFailed(): boolean {
    return this.report.errors.length > 0;
  }

  get isConnected(): boolean {
    return this.connection?.isLost === false;
  }

  show(state: HostReport['state'], detail?: string): void {
    Object.assign(this.report, { state, detail, bytesSent: this.connection?.bytesSent ?? 0 });
    this.context.observer.update(this.report);
  }

  warn(message: string): void {
    this.context.session.reporter.warn(`${this.host.name}: ${message}`);
  }

  /** A failure goes into the report, so that it ends no other host's work. */
  async attempt(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const problems = problemsOf(error);
      if (problems[0]?.code !== interruptedCode) this.report.errors.push(...problems);
      this.show(this.hasFailed ? 'failed' : 'skipped');
    }
  }

  /** Connects, and sends the release if the command has one. */
  async open(): Promise<void> {
    const { session, fleet, releases } = this.context;
    throwIfInterrupted(session.signal);
    this.show('connecting');
    const connection = new Connection(this.host, session.site.configDirectory, (line) => {
      session.reporter.debug(`${this.host.name}: ${line}`);
      this.show(this.report.state, line);
    });
    this.connection = connection;
    const greeting = await connection.greet(fleet.connectTimeout ?? defaultConnectTimeout);
    const { place, input, manifest } = await releases.prepare(this.host, greeting);
    const opened = await connection.request('open', place);
    this.input = input;
    this.isDeployed = opened.isDeployed;
    this.setNotes(opened.notes);
    if (manifest) await this.send(connection, manifest, opened.releases);
  }

  /** Throws what the command reports. Exit code 3, for differences, is no failure. */
  async run(args: readonly string[], brief: boolean): Promise<RunReply> {
    const { session, fleet } = this.context;
    const { name, environment, hostType } = this.host;
    const { sync, workers, allowEmptyTarget } = session.options;
    const options = [
      `--host=${name}`,
      `--environment=${environment}`,
      ...(hostType === undefined ? [] : [`--host-type=${hostType}`]),
      ...(workers === undefined ? [] : [`--workers=${workers}`]),
      ...(sync ? [] : ['--no-sync']),
      ...(allowEmptyTarget ? ['--allow-empty-target'] : []),
    ];
    const request = { args: [...args, ...options], input: this.input, brief };
    // A run whose connection was lost a moment ago may still be finishing.
    for (let patience = fleet.connectTimeout ?? defaultConnectTimeout; ; patience--) {
      const reply = await (this.connection as Connection).request('run', request);
      const { errors = [], warnings = [] } = reply.output;
      if (errors[0]?.code === 'LOCKED' && patience > 0 && !session.signal.aborted) {
        await sleep(1000);
        continue;
      }
      for (const warning of warnings) this.warn(warning);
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
    await this.connection?.request('note', { key, value });
    this.setNotes({ ...this.notes, [key]: value });
  }

  interrupt(): void {
    this.connection?.cut({ code: interruptedCode, message: 'The run was stopped.', hint: 'Run the command again.' });
  }

  async close(): Promise<void> {
    await this.connection?.close();
  }

  private setNotes(notes: Notes): void {
    this.notes = notes;
    this.report.drained = notes.drained !== undefined;
  }

  private async send(connection: Connection, manifest: Manifest, held: readonly string[]): Promise<void> {
    const { fleet, releases } = this.context;
    const id = idOf(manifest);
    const offer = {
      id,
      manifest: held.includes(id) ? undefined : manifest,
      keep: fleet.keepReleases ?? defaultKeepReleases,
    };
    const { missing } = await connection.request('offer', offer);
    // Only what was offered: a host has no say in what else this machine reads.
    const wanted = new Set(missing);
    const names = objectsOf(manifest).filter((name) => wanted.has(name));
    for (const [position, name] of names.entries()) {
      const progress = (): void => this.show('sending', `${position + 1} of ${names.length} files`);
      await connection.put(name, releases.freezer.objects.sourceOf(name), progress);
    }
    await connection.request('assemble', {});
  }
}
