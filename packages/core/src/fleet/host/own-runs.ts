import { createRequire } from 'node:module';
import { join } from 'node:path';
import { loadCommand } from '../../support/cached-code';
import { noteOwnHome } from '../../support/own-home';
import { markResult } from '../../support/result-line';
import { noteCleanEnd, takeCleanEnd } from '../release/clean-end';
import type { Manifest } from '../release/manifest';
import { prepareRelease } from '../release/prepare-release';
import type { Place } from '../release/stable-command';
import type { FleetLock } from './fleet-lock';
import { lendProcess } from './lend-process';
import type { Line } from './line';
import type { RunReply, RunRequest } from './protocol';
import { argumentsFor, surroundingsOf } from './run-release';
import { type LineListener, Transcript } from './transcript';

export function isPlainPlan({ args, plan, savesPlan }: RunRequest): boolean {
  return args[0] === 'plan' && plan === undefined && !savesPlan;
}

function commandOf(release: string, { entries }: Manifest): () => void {
  const tool = join(release, 'tool');
  const [sha256 = ''] = entries.flatMap((one) =>
    one.type === 'file' && one.path === 'tool/command.js' ? one.sha256 : [],
  );
  const load = (name: string): unknown => createRequire(`${tool}/`)(name);
  return loadCommand(tool, sha256, load);
}

/**
 * A host that has nothing to do is asked for a plan and then for its status, and starting Node for each would be most of
 * what that costs. So the receiver runs these two itself, for the installed release, if its last plan ended cleanly.
 * Scripts that are new to the host, and all that changes it, get a process of their own.
 */
export class OwnRuns {
  /** Until it settles, nothing may be read from the connection: a run ends when the process has nothing to wait for. */
  underWay: Promise<unknown> | undefined;
  private next: 'plan' | 'status' | undefined = 'plan';
  private command: (() => void) | undefined;
  private firstArguments: readonly string[] = [];

  constructor(
    private readonly line: Line,
    private readonly lock: FleetLock,
    private readonly listener: LineListener,
  ) {}

  /**
   * `installed` is given if the release is the installed one, and has this receiver's tool. Gives `undefined` for all but
   * a clean success: the command is then to be run in a process of its own, which also tells best what is wrong.
   */
  async attempt(place: Place, installed: Manifest | undefined, request: RunRequest): Promise<RunReply | undefined> {
    const { next } = this;
    this.next = undefined;
    if (!installed || !this.line.hasOwnDescriptors || request.args[0] !== next) return undefined;
    if (next === 'plan' && !(isPlainPlan(request) && takeCleanEnd(place.home, place.release))) return undefined;
    this.line.leaveStandardDescriptors();
    // The end of the connection would go unnoticed meanwhile.
    this.lock.announceLeaving(true);
    const transcript = new Transcript(request, this.listener);
    const running = lendProcess(() => this.start(place, installed, request), surroundingsOf(place), transcript);
    this.underWay = running;
    const reply = (await running) ? transcript.reply(0) : undefined;
    this.lock.announceLeaving(false);
    if (!reply || reply.output.errors) return undefined;
    if (next === 'plan') this.next = 'status';
    return reply;
  }

  private start(place: Place, manifest: Manifest, request: RunRequest): void {
    const { release, home } = place;
    if (!this.command) {
      noteOwnHome();
      markResult();
      this.firstArguments = prepareRelease(release, manifest, request.input);
      noteCleanEnd(home, release);
    }
    process.argv = [process.execPath, join(release, 'deploy'), ...this.firstArguments, ...argumentsFor(place, request)];
    this.command ??= commandOf(release, manifest);
    this.command();
  }
}
