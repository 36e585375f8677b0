import type { FleetHost, FleetOptions } from '../../api/fleet';
import type { ConfiguredSession } from '../../run/session';
import type { Problem } from '../../support/error';
import type { Exchanges, RunReply, RunRequest } from '../host/protocol';
import type { HostState, LockHolder } from '../host/records';
import { idOf, objectsOf } from '../release/manifest';
import { Connection } from '../ssh/connection';
import type { NodeSupply } from '../ssh/node-supply';
import type { Greeting, NoNode } from '../ssh/start-node';
import { type HostLink, type LinkListener, type LinkRequest, untouched } from './host-link';
import type { HostRelease, HostReleases } from './host-releases';
import type { FleetCommand } from './report';
import { hostArguments } from './storable-site';

export interface SshContext {
  readonly session: ConfiguredSession;
  readonly fleet: FleetOptions;
  readonly releases: HostReleases;
  readonly nodes: NodeSupply;
  readonly command: FleetCommand;
  readonly connectTimeout: number;
}

const defaultKeepReleases = 2;

/** The way to a real host. */
export class SshLink implements HostLink {
  release: HostLink['release'];
  private connection: Connection | undefined;
  /** Missing for a host without Node that is sent none: nothing can have been deployed there. */
  private prepared: HostRelease | undefined;
  private held: readonly string[] = [];

  constructor(
    private readonly host: FleetHost,
    private readonly context: SshContext,
    private readonly listener: LinkListener,
  ) {}

  get bytesSent(): number {
    return this.connection?.bytesSent ?? 0;
  }

  get isLost(): boolean {
    return this.connection?.isLost ?? true;
  }

  async connect(): Promise<void> {
    const { host, listener } = this;
    const { session, releases, nodes, command, connectTimeout } = this.context;
    const connection = new Connection(host, session.site.configDirectory, {
      log: listener.log,
      print: (line) => session.options.print(`${host.name}: ${line}`),
    });
    this.connection = connection;
    const first = (await connection.greeting(connectTimeout)) as Greeting | NoNode;
    const greeting =
      'node' in first
        ? first
        : await nodes.start(connection, {
            host: first,
            installation: (platform) => releases.installationFor(host, platform),
            maySend: command === 'plan' || command === 'deploy',
            onSending: () => listener.sending('Node'),
          });
    if (!greeting) return;
    await connection.startReceiver();
    this.prepared = await releases.prepare(host, greeting, command);
    const { manifest, label } = this.prepared;
    if (manifest && label) this.release = { id: idOf(manifest), label };
  }

  async open(holder: LockHolder | undefined): Promise<HostState> {
    if (!this.prepared) return untouched;
    const { state, releases } = await this.opened.request('open', { ...this.prepared.place, holder });
    if (holder) this.opened.keepAlive();
    this.held = releases;
    return state;
  }

  async send(): Promise<void> {
    const { fleet, releases } = this.context;
    const { manifest } = this.prepared ?? {};
    if (!manifest || !this.release) return;
    const { id } = this.release;
    const isHeld = this.held.includes(id);
    const keep = fleet.keepReleases ?? defaultKeepReleases;
    const { missing } = await this.opened.request('offer', { id, manifest: isHeld ? undefined : manifest, keep });
    if (isHeld && missing.length === 0) return;
    // Only what was offered: a host has no say in what else this machine reads.
    const wanted = new Set(missing);
    const names = objectsOf(manifest).filter((name) => wanted.has(name));
    for (const [position, name] of names.entries()) {
      const progress = (): void => this.listener.sending(`${position + 1} of ${names.length} files`);
      await this.opened.put(name, releases.freezer.objects.sourceOf(name), progress);
    }
    await this.opened.request('assemble', {});
  }

  run({ args, ...request }: Omit<RunRequest, 'input'>): Promise<RunReply> {
    const { sync, workers, allowEmptyTarget } = this.context.session.options;
    const [command = '', ...rest] = args;
    const options = [
      ...hostArguments(this.host),
      ...(workers === undefined ? [] : [`--workers=${workers}`]),
      ...(sync ? [] : ['--no-sync']),
      ...(allowEmptyTarget ? ['--allow-empty-target'] : []),
    ];
    const input = this.prepared?.input ?? {};
    return this.opened.request('run', { ...request, args: [command, ...options, ...rest], input });
  }

  async request<Type extends LinkRequest>(type: Type, body: Exchanges[Type][0]): Promise<Exchanges[Type][1]> {
    return this.prepared ? this.opened.request(type, body) : untouched;
  }

  cut(problem: Problem): void {
    this.connection?.cut(problem);
  }

  async close(): Promise<void> {
    await this.connection?.close();
  }

  private get opened(): Connection {
    return this.connection as Connection;
  }
}
