import { publish } from '@stowline/core/assembly/entry';
import type { Invocation } from '../../command';
import { buildContextOf, type WriteFlags, writeOptionsOf } from './build-options';
import { printWritten } from './print-written';

export async function run({ args, flags, options, terminal }: Invocation<WriteFlags>): Promise<void> {
  printWritten(await publish(args, writeOptionsOf(flags, options), buildContextOf(options)), terminal);
}
