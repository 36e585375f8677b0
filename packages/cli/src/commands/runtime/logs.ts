import { withState } from '@stowline/core/run/entry';
import { type ExecutableLog, executableLogs } from '@stowline/core/services/entry';
import { exitCodes, type Invocation } from '../../command';
import { usageError } from '../../usage-error';

function labelled(line: string, name: string, names: readonly string[]): string {
  return names.length > 1 ? `${name.padEnd(Math.max(...names.map(({ length }) => length)))} | ${line}` : line;
}

function textOf(logs: readonly ExecutableLog[]): string {
  const names = logs.map(({ name }) => name);
  return logs.flatMap(({ name, lines }) => lines.map((line) => labelled(line, name, names))).join('\n');
}

export async function run({
  args,
  flags,
  options,
  terminal,
}: Invocation<{ follow?: boolean; lines?: number }>): Promise<number> {
  if (flags.follow && terminal.options.json)
    throw usageError('--follow never ends, and --json prints one object at the end.', 'Leave out one of them.');
  const follow = (line: string, name: string, names: readonly string[]): void =>
    terminal.print(labelled(line, name, names) || ' ');
  // Nothing else would end `deploy logs --follow | head`.
  const readerGone = new AbortController();
  process.stdout.once('error', () => readerGone.abort());
  const signal = AbortSignal.any([options.signal, readerGone.signal]);
  try {
    const logs = await withState({ ...options, signal }, (session) =>
      executableLogs(session, args, { lines: flags.lines, follow: flags.follow ? follow : undefined }),
    );
    terminal.result(
      () => ({ logs }),
      () => textOf(logs),
    );
    if (logs.length === 0) terminal.info('No executables are deployed.');
    for (const { name, source, lines } of logs)
      if (lines.length === 0) terminal.info(`${name} has nothing in ${source}.`);
    return exitCodes.done;
  } catch (error) {
    if (flags.follow && signal.aborted) return readerGone.signal.aborted ? exitCodes.done : exitCodes.interrupted;
    throw error;
  }
}
