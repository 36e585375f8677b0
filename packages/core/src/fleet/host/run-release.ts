import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readIfPresent } from '../../support/files';
import { starterPath } from '../release/manifest';
import type { Place } from '../release/stable-command';
import type { Surroundings } from './lend-process';
import type { RunReply, RunRequest } from './protocol';
import { type LineListener, Transcript } from './transcript';

export interface RunListener extends LineListener {
  /** Aborted when the connection ends. */
  readonly hangUp: AbortSignal;
}

export function argumentsFor({ installation }: Place, { args, streams }: RunRequest): string[] {
  return [`--installation=${installation}`, ...(streams ? [] : ['--json']), ...args];
}

export function surroundingsOf({ installation, home }: Place): Surroundings {
  return { cwd: installation, env: { ...process.env, STOWLINE_HOME: home } };
}

/**
 * Runs a command from a release. It has a session of its own and goes on if the connection is lost, as a run that
 * finishes also restarts its services and checks them. Not execa: the receiver is sent as one file.
 */
async function runCommand(place: Place, request: RunRequest, listener: RunListener): Promise<RunReply> {
  const { spawn } = process.getBuiltinModule('node:child_process');
  const child = spawn(
    process.execPath,
    [join(place.release, starterPath), '--input', ...argumentsFor(place, request)],
    { ...surroundingsOf(place), detached: true },
  );
  const transcript = new Transcript(request, listener);
  const ending = once(child, 'close');
  child.stdin.on('error', () => {}).end(JSON.stringify({ ...request.input, marksResult: true }));
  child.stdout.setEncoding('utf8').on('data', (text: string) => transcript.stdout(text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => transcript.stderr(text));
  if (request.streams) listener.hangUp.addEventListener('abort', () => child.kill());
  // A process that a script left behind may hold the pipes open for ever.
  child.on('exit', () => setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe.destroy()), 2000).unref());
  const [exitCode, signal] = await ending;
  return transcript.reply(exitCode, signal);
}

/** A saved plan passes through a file of its own, outside the installation, as that may be the target. */
export async function runRelease(place: Place, request: RunRequest, listener: RunListener): Promise<RunReply> {
  const { args, plan, savesPlan } = request;
  if (plan === undefined && !savesPlan) return runCommand(place, request, listener);
  const folder = mkdtempSync(join(tmpdir(), 'stowline-plan-'));
  const file = join(folder, 'plan.json');
  try {
    if (plan !== undefined) writeFileSync(file, plan);
    const withFile = args.toSpliced(1, 0, `${savesPlan ? '--out' : '--plan'}=${file}`);
    const { output, ...reply } = await runCommand(place, { ...request, args: withFile }, listener);
    const saved = savesPlan ? readIfPresent(file)?.toString() : undefined;
    return { ...reply, output: Object.assign(output, { plan: undefined }), plan: saved };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
