import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FleetHost } from '../../api/fleet';
import { errorCode, type Problem, StowlineError } from '../../support/error';
import { sha256 } from '../../support/hash';
import { toolDirectory } from '../freeze/tool-entries';
import { leaseMs } from '../host/fleet-lock';
import { type Exchanges, encodeFrame, encodeRequest, type HostMessage, type Request } from '../host/protocol';
import type { ObjectSource } from '../release/assemble-release';
import { connectionFailure } from './connection-failure';
import { sshArguments } from './ssh-arguments';
import { carriedReceiver, loadReceiver, remoteCommand } from './start-node';

export interface ConnectionListener {
  log(line: string): void;
  print(line: string): void;
}

const mostNoiseKept = 2000;
/** How long a host may take to tidy up and hang up. */
const closingMs = 30_000;
const pingMs = leaseMs / 8;

let receiver: { readonly text: Buffer; readonly sha256: string } | undefined;

/** One `ssh` process, and the receiver at its other end. It carries one request at a time. */
export class Connection {
  /** Before `ssh` adds its own framing. */
  bytesSent = 0;
  private readonly marker = `stowline-${randomBytes(12).toString('hex')}`;
  private readonly stdin: Writable;
  private readonly kill: () => void;
  private readonly ended: Promise<void>;
  private waiting: { resolve(value: unknown): void; reject(error: unknown): void } | undefined;
  private failure: StowlineError | undefined;
  private pinging: NodeJS.Timeout | undefined;
  private isPutting = false;
  private wasOpen = false;
  private said = '';

  constructor(
    host: FleetHost,
    cwd: string,
    private readonly listener: ConnectionListener,
  ) {
    // Detached, so that Ctrl-C does not cut it: the rollout decides where to stop. Not execa, whose cost for each
    // process shows with many hosts.
    const command = remoteCommand(host, this.marker);
    const ssh = spawn('ssh', sshArguments(host, command), { cwd, detached: true, windowsHide: true });
    this.stdin = ssh.stdin?.on('error', () => {});
    this.kill = (): void => void ssh.kill();
    this.ended = new Promise((done) => {
      ssh.on('error', (error) => {
        const message =
          errorCode(error) === 'ENOENT' ? 'ssh is not on the PATH.' : `ssh does not start: ${error.message}`;
        const hint = "Install OpenSSH's client. Each host also takes three open files: see 'ulimit -n'.";
        done(this.fail(new StowlineError({ code: 'SSH_NOT_FOUND', message, hint })));
      });
      ssh.on('close', (exitCode) =>
        done(this.fail(connectionFailure({ wasOpen: this.wasOpen, exitCode: exitCode ?? undefined, said: this.said }))),
      );
    });
    if (!ssh.stdout) return;
    createInterface({ input: ssh.stdout }).on('line', (line) => this.read(line));
    ssh.stderr.setEncoding('utf8').on('data', (text: string) => this.hear(text));
    // A jump host's or a shared master's process may outlive it with its pipes.
    ssh.on('exit', () => setTimeout(() => [ssh.stdout, ssh.stderr].map((pipe) => pipe.destroy()), 1000).unref());
  }

  get isLost(): boolean {
    return this.failure !== undefined;
  }

  /** The first that the host says. */
  async greeting(timeoutSeconds: number): Promise<unknown> {
    // Counted in ticks, so that a prompt or other hosts' work, which hold up this process, do not use the time up.
    let ticks = 0;
    const timer = setInterval(() => {
      if (++ticks < timeoutSeconds * 4) return;
      const hint = "Check it with ssh, or raise 'fleet.connectTimeout'. A login script must not wait for input.";
      this.cut({ code: 'HOST_UNREACHABLE', message: `There was no answer within ${timeoutSeconds} s.`, hint });
    }, 250);
    return this.reply().finally(() => clearInterval(timer));
  }

  /** Once Node has greeted. */
  async startReceiver(installation: string): Promise<void> {
    this.wasOpen = true;
    const text = receiver?.text ?? readFileSync(join(toolDirectory, 'receiver.js'));
    receiver ??= { text, sha256: sha256(text) };
    const isRunning = await this.exchange(encodeFrame(loadReceiver(installation, receiver.sha256)));
    if (!isRunning) await this.exchange(encodeFrame(carriedReceiver(text)));
  }

  /** Shows the host that the holder of its lock is alive. */
  keepAlive(): void {
    this.pinging = setInterval(() => {
      if (!this.isPutting) this.write(encodeRequest({ type: 'ping' })).catch(() => {});
    }, pingMs).unref();
  }

  async exchange(bytes: Buffer): Promise<unknown> {
    this.said = '';
    return (await Promise.all([this.reply(), this.write(bytes)]))[0];
  }

  request<Type extends keyof Exchanges>(type: Type, body: Exchanges[Type][0]): Promise<Exchanges[Type][1]> {
    return this.exchange(encodeRequest({ type, ...body } as Request)) as Promise<Exchanges[Type][1]>;
  }

  async put(header: Omit<Exchanges['put'][0], 'size'>, source: ObjectSource, onProgress: () => void): Promise<void> {
    const size = typeof source === 'string' ? statSync(source).size : source.length;
    this.isPutting = true;
    try {
      await this.write(encodeRequest({ type: 'put', ...header, size }));
      if (size > 0) await this.writeBytesOf(source, size, onProgress);
    } finally {
      this.isPutting = false;
    }
  }

  private async writeBytesOf(source: ObjectSource, size: number, onProgress: () => void): Promise<void> {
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
    clearInterval(this.pinging);
    this.stdin?.end();
    await Promise.race([this.ended, sleep(closingMs, undefined, { ref: false }).then(this.kill)]);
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
    if (message.type === 'reply') this.waiting?.resolve(message.value);
    else if (message.type === 'log' || message.type === 'print') this.listener[message.type](message.line);
    else {
      const error = new StowlineError(message.problems[0] as Problem, { others: message.problems.slice(1) });
      if (message.type === 'refusal') this.waiting?.reject(error);
      else this.fail(error);
    }
  }

  private hear(text: string): void {
    if (text !== '\n') this.said = (this.said + text).slice(-mostNoiseKept);
  }

  private fail(error: StowlineError): void {
    this.failure ??= error;
    this.waiting?.reject(this.failure);
  }
}
