import { resolve } from 'node:path';
import { assemble } from '@stowline/core/assembly/entry';
import { formatId } from '@stowline/core/resolve/entry';
import type { Invocation } from '../../command';
import { table } from '../../output/words';
import { usageError } from '../../usage-error';
import { buildContextOf, type WriteFlags, writeOptionsOf } from './build-options';
import { printWritten } from './print-written';

interface Flags extends WriteFlags {
  readonly revision?: string;
  readonly artifact?: readonly string[];
}

export async function run({ args, flags, options, terminal }: Invocation<Flags>): Promise<void> {
  const artifacts = (flags.artifact ?? []).map((assignment) => {
    const [, type, file] = /^([^=]+)=(.+)$/s.exec(assignment) ?? [];
    if (type && file) return { type, from: resolve(options.workingDirectory, file) };
    throw usageError(`'${assignment}' is not of the form type=file.`, 'Write it as --artifact dump=./database.dmp.');
  });
  const target = { ...writeOptionsOf(flags, options), revision: flags.revision, artifacts };
  const result = await assemble(args[0] ?? options.config ?? '.', target, buildContextOf(options, flags));
  terminal.debug(table(result.components.map((member) => [formatId(member), member.configurations.join(', ')])));
  printWritten(result, terminal);
}
