import { withState } from '@stowline/core/run/entry';
import { restartExecutables } from '@stowline/core/services/entry';
import type { Invocation } from '../../command';
import { showStatus } from './show-status';

export async function run({ args, options, terminal }: Invocation): Promise<void> {
  showStatus(await withState(options, (session) => restartExecutables(session, args)), terminal);
}
