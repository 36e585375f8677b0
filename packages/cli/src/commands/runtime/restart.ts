import { withState } from '@stowline/core/run/session';
import { restartExecutables } from '@stowline/core/services/control';
import type { Invocation } from '../../command';
import { showStatus } from './show-status';

export async function run({ args, options, terminal }: Invocation): Promise<void> {
  showStatus(await withState(options, (session) => restartExecutables(session, args)), terminal);
}
