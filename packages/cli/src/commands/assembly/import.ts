import { resolve } from 'node:path';
import { importModules } from '@stowline/core/assembly/entry';
import type { Invocation } from '../../command';
import { buildContextOf, type WriteFlags, writeOptionsOf } from './build-options';
import { printWritten } from './print-written';

export async function run({
  args,
  flags,
  options,
  terminal,
}: Invocation<WriteFlags & { sha256?: string }>): Promise<void> {
  const zip = resolve(options.workingDirectory, args[0] ?? '');
  const target = { ...writeOptionsOf(flags, options), sha256: flags.sha256 };
  printWritten(await importModules(zip, target, buildContextOf(options, flags)), terminal);
}
