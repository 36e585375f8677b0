import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { readIfPresent } from '../../support/files';
import { starterPath } from '../release/manifest';
import type { CommandOutput, RunReply, RunRequest } from './protocol';

const mostLinesKept = { ofFailure: 20, ofTask: 200 };

function outputOf(stdout: string, ending: string, lastLines: readonly string[]): CommandOutput {
  try {
    // A script may have written to standard output itself.
    return JSON.parse(stdout.trimEnd().split('\n').at(-1) ?? '');
  } catch {
    const message = [
      `The run ended with ${ending} and gave no result.`,
      ...lastLines.slice(-mostLinesKept.ofFailure),
    ].join('\n  ');
    return { errors: [{ code: 'HOST_RUN_DIED', message, hint: 'Run the command again: it recovers first.' }] };
  }
}

/** Without the warnings and errors, which the result has. */
function loggedIn(lines: readonly string[]): string {
  const end = lines.findIndex((line) => line.startsWith('error: '));
  return (end < 0 ? lines : lines.slice(0, end)).filter((line) => !line.startsWith('warning: ')).join('\n');
}

interface Place {
  readonly release: string;
  readonly installation: string;
  readonly home: string;
}

export interface RunListener {
  log(line: string): void;
  print(line: string): void;
  /** Aborted when the connection ends. */
  readonly hangUp: AbortSignal;
}

/**
 * Runs a command from a release. It has a session of its own and goes on if the connection is lost, as a run that
 * finishes also restarts its services and checks them. Not execa: the receiver is sent as one file.
 */
async function runCommand(
  { release, installation, home }: Place,
  { args, input, brief, streams }: RunRequest,
  { log, print, hangUp }: RunListener,
): Promise<RunReply> {
  const child = spawn(
    process.execPath,
    [join(release, starterPath), '--input', `--installation=${installation}`, ...(streams ? [] : ['--json']), ...args],
    {
      cwd: installation,
      env: { ...process.env, STOWLINE_HOME: home },
      detached: true,
    },
  );
  child.stdin.on('error', () => {}).end(JSON.stringify(input));
  const chunks: Buffer[] = [];
  if (streams) {
    createInterface({ input: child.stdout }).on('line', print);
    hangUp.addEventListener('abort', () => child.kill());
  } else child.stdout.on('data', (chunk: Buffer) => chunks.push(chunk));
  const lastLines: string[] = [];
  createInterface({ input: child.stderr }).on('line', (line) => {
    if (lastLines.push(line) > mostLinesKept.ofTask) lastLines.shift();
    log(line);
  });
  // A process that a script left behind may hold the pipes open for ever.
  child.on('exit', () => setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe.destroy()), 2000).unref());
  const [exitCode, signal] = await once(child, 'close');
  if (streams && exitCode === 0) return { exitCode, output: {} };
  const output = outputOf(Buffer.concat(chunks).toString(), signal ?? `exit code ${exitCode}`, lastLines);
  const counts = output.changes && { create: 0, update: 0, remove: 0 };
  for (const { action } of output.changes ?? []) if (counts) counts[action]++;
  const shortened = { changes: undefined, resources: output.resources?.filter(({ state }) => state !== 'ok') };
  const logged = args[0] === 'run' ? loggedIn(lastLines) : undefined;
  return { exitCode: exitCode ?? 1, counts, logged, output: brief ? { ...output, ...shortened } : output };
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
