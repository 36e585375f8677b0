import { closeSync } from 'node:fs';
import { PassThrough, type Readable } from 'node:stream';
import type { Command } from '../../api/runtime';
import { writePrivate } from '../../support/files';
import { throwIfInterrupted } from '../../support/interruption';
import { isWindows } from '../../support/paths';
import type { Reporter } from '../../support/reporter';
import { callerUnit, leaveCallerUnit } from './caller-unit';
import { invocationOf } from './invocation';
import { missingDirectory, type ReadyLaunch } from './launch';
import { openLog, readLog } from './log-file';
import { sendSignal } from './process-table';

export interface CommandOutcome {
  /** Why it failed, to follow its name: `exited with 2`. */
  readonly failure?: string;
  /** Missing unless it ended by itself. */
  readonly exitCode?: number;
  /** Neither it nor the shell could find or execute the program. */
  readonly isMissing?: boolean;
  /** The last lines. */
  readonly output: readonly string[];
}

export interface CommandIo {
  readonly signal: AbortSignal;
  onLine?(line: string): void;
  /** For a command that leaves a daemon behind, which needs an output that outlives this process. */
  readonly daemon?: { readonly name: string; readonly log: string; readonly reporter: Reporter };
  /** Sees each line, also one that must not be shown. */
  inspectLine?(line: string): void;
}

const linesKept = 200;
const longestLine = 1 << 20;
const killAfterMs = 2000;
/** A process left in the background may hold the pipes open for ever. */
const drainMs = 250;
/** What a shell, and what cmd, exit with when they cannot find or execute a program. */
const missingCodes = [126, 127, 9009];

export function outputFailure(line: string, { failOn }: Pick<ReadyLaunch, 'failOn'>): string | undefined {
  const pattern = failOn.find((candidate) => candidate.test(line));
  return pattern && `printed a line that matches ${pattern}`;
}

/** Returns the function that gives out a last line without an ending. */
function readLines(stream: Readable | null, onLine: (line: string) => void): () => void {
  let rest = '';
  stream?.setEncoding('utf8').on('data', (text: string) => {
    const lines = (rest + text).split(/\r?\n/);
    rest = (lines.at(-1) ?? '').length > longestLine ? '' : (lines.pop() ?? '');
    for (const line of lines) onLine(line);
  });
  return () => void (rest && onLine(rest));
}

async function execute(command: Command, launch: ReadyLaunch, io: CommandIo): Promise<CommandOutcome> {
  const { execa } = await import('execa');
  const windows = isWindows ? await import('../windows/commands') : undefined;
  throwIfInterrupted(io.signal);
  const noDirectory = missingDirectory(launch);
  if (noDirectory) return { failure: noDirectory, isMissing: true, output: [] };

  const output: string[] = [];
  let failure: string | undefined;
  const onLine = (line: string): void => {
    if (output.push(line) > linesKept) output.shift();
    failure ??= outputFailure(line, launch);
    io.inspectLine?.(line);
    io.onLine?.(line);
  };
  const { daemon } = io;
  const isGated = daemon !== undefined && callerUnit() !== undefined;
  const manner = { outlives: daemon !== undefined, isGated };
  const invocation = (windows?.windowsInvocation ?? invocationOf)(command, launch, manner);
  if (typeof invocation === 'string') return { failure: invocation, isMissing: true, output };
  const { program, args, options } = invocation;
  const input = isGated ? new PassThrough() : (launch.input ?? '');
  const log = daemon && openLog(daemon.log, launch.account);
  // execa takes any descriptor, though its types list only the first few.
  const sink = (log?.descriptor as 3 | undefined) ?? 'pipe';
  const spawnedAt = Date.now();
  const child = execa(program, args, {
    ...options,
    extendEnv: false,
    input,
    stdout: sink,
    stderr: sink,
    buffer: false,
    reject: false,
    detached: !isWindows,
  });
  if (log) closeSync(log.descriptor);
  const streams = [child.stdout, child.stderr] as (Readable | null)[];
  const flushes = streams.map((stream) => readLines(stream, onLine));

  const timers: NodeJS.Timeout[] = [];
  let wasEnded = false;
  const tree = windows?.treeOf(child, spawnedAt);
  const kill = (signal: NodeJS.Signals): unknown => (tree ? tree.end() : child.pid && sendSignal(-child.pid, signal));
  const end = (): void => {
    wasEnded = true;
    kill('SIGTERM');
    timers.push(setTimeout(kill, killAfterMs, 'SIGKILL'));
  };
  const timeout = setTimeout(end, launch.timeout * 1000);
  io.signal.addEventListener('abort', end);
  child.once('exit', () => {
    clearTimeout(timeout);
    for (const stream of [child.stdin, ...streams]) timers.push(setTimeout(() => stream?.destroy(), drainMs));
  });
  if (daemon && typeof input !== 'string') {
    if (child.pid) await leaveCallerUnit([child.pid], daemon.name, { ...daemon, signal: io.signal });
    input.end(`\n${launch.input ?? ''}`);
  }
  const result = await child;
  for (const flush of flushes) flush();
  if (wasEnded) await kill('SIGKILL');
  for (const timer of [timeout, ...timers]) clearTimeout(timer);
  io.signal.removeEventListener('abort', end);
  throwIfInterrupted(io.signal);
  if (log && daemon) readLog(daemon.log, log.offset).forEach(onLine);

  if (wasEnded) return { failure: `did not end within ${launch.timeout} s`, output };
  if (child.pid === undefined)
    return { failure: `could not be run: ${result.originalMessage}`, isMissing: true, output };
  const { exitCode, signalCode } = child;
  if (exitCode === null) return { failure: `was ended by ${signalCode}`, output };
  const isMissing = missingCodes.includes(exitCode);
  return { failure: exitCode === 0 ? failure : `exited with ${exitCode}`, exitCode, isMissing, output };
}

/** Runs a command to its end. A time-out or Ctrl-C ends all that it started, too. */
export async function runCommand(command: Command, launch: ReadyLaunch, io: CommandIo): Promise<CommandOutcome> {
  const { privateOutput } = launch;
  if (!privateOutput) return execute(command, launch, io);
  const outcome = await execute(command, launch, { ...io, onLine: undefined });
  if (!outcome.failure || outcome.output.length === 0) return { ...outcome, output: [] };
  writePrivate(privateOutput, [`${outcome.output.join('\n')}\n`], false);
  return { ...outcome, output: [`(The output may hold secrets, and is in ${privateOutput}.)`] };
}
