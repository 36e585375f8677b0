import { localEdits } from '@stowline/core/edits/entry';
import { withState } from '@stowline/core/run/entry';
import { printablePath } from '@stowline/core/support/entry';
import { exitCodes, type Invocation } from '../../command';
import { counted } from '../../output/words';

export async function run({ args, flags, options, terminal }: Invocation<{ check?: boolean }>): Promise<number> {
  const diffs = await withState(options, (session) => localEdits(session, args));
  const { green, red } = terminal.colors;
  const colored = (line: string): string => (line[0] === '+' ? green(line) : line[0] === '-' ? red(line) : line);
  for (const { path, conflict } of diffs) {
    if (conflict === undefined) continue;
    terminal.warn(`${printablePath(path)} conflicts with the new version in ${printablePath(conflict)}.`);
  }
  terminal.result(
    () => ({ diffs }),
    () => diffs.flatMap(({ diff }) => diff.split('\n').map(colored)).join('\n'),
  );
  terminal.info(diffs.length > 0 ? `Local changes in ${counted(diffs.length, 'path')}.` : 'No local changes.');
  return flags.check && diffs.length > 0 ? exitCodes.differences : exitCodes.done;
}
