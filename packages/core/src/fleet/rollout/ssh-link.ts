import type { FleetHost } from '../../api/fleet';
import type { ConfiguredSession } from '../../run/session';
import { errorCode, type Problem } from '../../support/error';
import type { Exchanges, RunReply, RunRequest } from '../host/protocol';
import type { HostState, LockHolder } from '../host/records';
import { idOf } from '../release/manifest';
import { isOlder, ownTool } from '../release/tool-age';
import { Connection } from '../ssh/connection';
import type { NodeSupply } from '../ssh/node-supply';
import type { ReleaseSender } from '../ssh/release-sender';
import type { Greeting, NoNode } from '../ssh/start-node';
import { greetsAsWindows, hasWindowsShell, hostIsWindows } from '../ssh/windows-host';
import type { PlanUse } from './fleet-plans';
import { type HostLink, type LinkListener, type LinkRequest, untouched } from './host-link';
import type { HostRelease, HostReleases } from './host-releases';
import type { FleetCommand } from './report';
import { hostArguments } from './storable-site';

export interface SshContext {
  readonly session: ConfiguredSession;
  readonly sender: ReleaseSender;
  readonly releases: HostReleases;
  readonly nodes: NodeSupply;
  readonly command: FleetCommand;
  readonly connectTimeout: number;
  readonly message?: string;
  readonly planUse?: PlanUse;
}

/** The way to a real host. */
export class SshLink implements HostLink {
  release: HostLink['release'];
  private connection: Connection | undefined;
  /** Missing for a host without Node that is sent none: nothing can have been deployed there. */
  private prepared: HostRelease | undefined;
  private held: readonly string[] = [];
  /** It may lack the command, or not read a state that a newer bundle has written. */
  private hasOlderTool = false;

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
    const first = (await connection.greeting(connectTimeout).catch(async (error: unknown) => {
      const mayBeWindows = errorCode(error) === 'NODE_NOT_STARTED';
      throw mayBeWindows && (await hasWindowsShell(host, session.site.configDirectory, connectTimeout))
        ? hostIsWindows()
        : error;
    })) as Greeting | NoNode;
    if (greetsAsWindows(first)) throw hostIsWindows();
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
    this.prepared = await releases.prepare(host, greeting, command);
    const { place, manifest, label } = this.prepared;
    await connection.startReceiver(place.installation);
    if (manifest && label) this.release = { id: idOf(manifest), label };
  }

  async open(holder: LockHolder | undefined): Promise<HostState> {
    if (!this.prepared) return untouched;
    const { state, releases, tool } = await this.opened.request('open', { ...this.prepared.place, holder });
    if (holder) this.opened.keepAlive();
    this.held = releases;
    this.hasOlderTool = tool !== undefined && isOlder(tool, ownTool);
    return state;
  }

  async send(): Promise<void> {
    const { sender, releases } = this.context;
    const manifest = this.prepared?.manifest ?? (this.hasOlderTool ? releases.toolAlone() : undefined);
    if (!manifest) return;
    await sender.send(
      this.opened,
      { id: this.release?.id ?? idOf(manifest), manifest },
      this.held,
      this.listener.sending,
    );
    if (!this.release) await this.opened.request('borrowTool', {});
  }

  run({ args, ...request }: Omit<RunRequest, 'input'>): Promise<RunReply> {
    const { sync, workers, allowEmptyTarget } = this.context.session.options;
    const { message, planUse } = this.context;
    const [command = '', ...rest] = args;
    const options = [
      ...hostArguments(this.host),
      ...(workers === undefined ? [] : [`--workers=${workers}`]),
      ...(sync ? [] : ['--no-sync']),
      ...(allowEmptyTarget ? ['--allow-empty-target'] : []),
      ...(message !== undefined && command === 'deploy' ? [`--message=${message}`] : []),
    ];
    const input = this.prepared?.input ?? {};
    const whole = { ...request, args: [command, ...options, ...rest], input };
    const run = (sent: RunRequest): Promise<RunReply> => this.opened.request('run', sent);
    return planUse ? planUse.runOn(this.host, whole, run) : run(whole);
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
