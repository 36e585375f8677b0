import { randomBytes } from 'node:crypto';
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { satisfies } from 'semver';
import type { FleetHost } from '../../api/fleet';
import { type Problem, StowlineError } from '../../support/error';
import { toolDirectory } from '../freeze/tool-entries';
import { type Exchanges, encodeRequest, type HostMessage, type Request } from '../host/protocol';
import type { ObjectSource } from '../release/assemble-release';
import { connectionFailure } from './connection-failure';
import { sshArguments } from './ssh-arguments';

export interface Greeting {
  readonly node: string;
  readonly os: string;
  readonly arch: string;
  readonly user: string;
}

const leastNode = '20.19.0';
const mostNoiseKept = 2000;
/** How long a host may take to tidy up and hang up. */
const closingMs = 30_000;

/** One `ssh` process, and the receiver at its other end. It carries one request at a time. */
export class Connection {
  /** Before `ssh` adds its own framing. */
  bytesSent = 0;
  private readonly receiver = readFileSync(join(toolDirectory, 'receiver.js'));
  private readonly marker = `stowline-${randomBytes(12).toString('hex')}`;
  private readonly stdin: Writable;
  private readonly kill: () => void;
  private readonly ended: Promise<void>;
  private waiting: { resolve(value: unknown): void; reject(error: unknown): void } | undefined;
  private failure: StowlineError | undefined;
  private wasOpen = false;
  private said = '';

  constructor(
    host: FleetHost,
    cwd: string,
    private readonly log: (line: string) => void,
  ) {
    // Detached, so that Ctrl-C does not cut it: the rollout decides where to stop.
    const options = { cwd, buffer: false, reject: false, detached: true } as const;
    const ssh = execa('ssh', sshArguments(host, this.receiver.length, this.marker), options);
    this.stdin = ssh.stdin.on('error', () => {});
    this.kill = (): void => void ssh.kill();
    createInterface({ input: ssh.stdout }).on('line', (line) => this.read(line));
    ssh.stderr.setEncoding('utf8').on('data', (text: string) => this.hear(text));
    // A jump host's or a shared master's process may outlive it with its pipes.
    ssh.on('exit', () => setTimeout(() => [ssh.stdout, ssh.stderr].map((pipe) => pipe.destroy()), 1000).unref());
    this.ended = ssh.then(({ exitCode, code }) => {
      const missing = { code: 'SSH_NOT_FOUND', message: 'ssh is not on the PATH.', hint: "Install OpenSSH's client." };
      const { wasOpen, said } = this;
      this.fail(code === 'ENOENT' ? new StowlineError(missing) : connectionFailure({ wasOpen, exitCode, said }));
    });
  }

  get isLost(): boolean {
    return this.failure !== undefined;
  }

  /** Waits for Node to start, and sends it the receiver. */
  async greet(timeoutSeconds: number): Promise<Greeting> {
    // Counted in ticks, so that a prompt or other hosts' work, which hold up this process, do not use the time up.
    let ticks = 0;
    const timer = setInterval(() => {
      if (++ticks < timeoutSeconds * 4) return;
      const hint = "Check it with ssh, or raise 'fleet.connectTimeout'. A login script must not wait for input.";
      this.cut({ code: 'HOST_UNREACHABLE', message: `There was no answer within ${timeoutSeconds} s.`, hint });
    }, 250);
    const greeting = (await this.reply().finally(() => clearInterval(timer))) as Greeting;
    this.wasOpen = true;
    this.said = '';
    if (!satisfies(greeting.node, `>=${leastNode}`, { includePrerelease: true })) {
      const hint = `Install Node ${leastNode} or newer there, or give its path as 'node' in the inventory.`;
      this.cut({ code: 'NODE_TOO_OLD', message: `The host has Node ${greeting.node}.`, hint });
    }
    await this.exchange(this.receiver);
    return greeting;
  }

  request<Type extends keyof Exchanges>(type: Type, body: Exchanges[Type][0]): Promise<Exchanges[Type][1]> {
    return this.exchange(encodeRequest({ type, ...body } as Request)) as Promise<Exchanges[Type][1]>;
  }

  async put(name: string, source: ObjectSource, onProgress: () => void): Promise<void> {
    const size = typeof source === 'string' ? statSync(source).size : source.length;
    await this.write(encodeRequest({ type: 'put', name, size }));
    if (size === 0) return;
    const end = this.bytesSent + size;
    const chunks =
      typeof source === 'string' ? createReadStream(source, { end: size - 1, highWaterMark: 2 ** 18 }) : [source];
    for await (const chunk of chunks) {
      await this.write(chunk);
      onProgress();
    }
    if (this.bytesSent === end) return;
    this.cut({
      code: 'TRANSFER_DAMAGED',
      message: `${source} changed while it was sent.`,
      hint: 'Run the command again.',
    });
  }

  /** Ends at once; a run that is under way on the host goes on to its end. */
  cut(problem: Problem): void {
    this.fail(new StowlineError(problem));
    this.kill();
  }

  async close(): Promise<void> {
    this.stdin.end();
    await Promise.race([this.ended, sleep(closingMs, undefined, { ref: false }).then(this.kill)]);
  }

  private async exchange(bytes: Buffer): Promise<unknown> {
    return (await Promise.all([this.reply(), this.write(bytes)]))[0];
  }

  private reply(): Promise<unknown> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      this.waiting = { resolve, reject };
    });
  }

  private async write(bytes: Buffer): Promise<void> {
    const error = this.failure ?? (await new Promise<unknown>((done) => this.stdin.write(bytes, done)));
    // A broken pipe says less than the way in which `ssh` ends.
    if (error && !this.failure) await this.ended;
    if (error) throw this.failure;
    this.bytesSent += bytes.length;
  }

  private read(line: string): void {
    if (!line.startsWith(this.marker)) {
      this.hear(`${line}\n`);
      return;
    }
    let message: HostMessage;
    try {
      message = JSON.parse(line.slice(this.marker.length));
    } catch {
      this.cut({ code: 'CONNECTION_LOST', message: 'An answer was cut short.', hint: 'Run the command again.' });
      return;
    }
    if (message.type === 'log') this.log(message.line);
    else if (message.type === 'reply') this.waiting?.resolve(message.value);
    else this.fail(new StowlineError(message.problems[0] as Problem, { others: message.problems.slice(1) }));
  }

  private hear(text: string): void {
    if (text !== '\n') this.said = (this.said + text).slice(-mostNoiseKept);
  }

  private fail(error: StowlineError): void {
    this.failure ??= error;
    this.waiting?.reject(this.failure);
  }
}
