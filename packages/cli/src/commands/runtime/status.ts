import { withState } from '@stowline/core/run/entry';
import { runtimeStatus } from '@stowline/core/services/entry';
import { exitCodes, type Invocation } from '../../command';
import { showStatus } from './show-status';

export async function run({ args, options, terminal }: Invocation): Promise<number> {
  const status = await withState(options, (session) => runtimeStatus(session, args));
  showStatus(status, terminal);
  const isWell =
    status.executables.every(({ state }) => state === 'running') &&
    status.checks.every(({ state }) => state === 'passed');
  return isWell ? exitCodes.done : exitCodes.differences;
}
