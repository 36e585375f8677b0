import type { Invocation } from '../../command';
import { openKeyRing } from './open-key-ring';
import { printExactly } from './print-exactly';

export async function run({ options, terminal }: Invocation): Promise<void> {
  printExactly('text', await (await openKeyRing(options)).decrypt(), terminal);
}
