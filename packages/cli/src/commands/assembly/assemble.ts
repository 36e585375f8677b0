import { assemble } from '@stowline/core/assembly/compose/assemble';
import type { Invocation } from '../../command';
import { notationOf, table } from '../../output/words';
import { buildContextOf, type WriteFlags, writeOptionsOf } from './build-options';
import { printWritten } from './print-written';

export async function run({ args, flags, options, terminal }: Invocation<WriteFlags>): Promise<void> {
  const result = await assemble(args[0] ?? options.config ?? '.', writeOptionsOf(flags), buildContextOf(options));
  terminal.debug(table(result.components.map((member) => [notationOf(member), member.configurations.join(', ')])));
  printWritten(result, terminal);
}
