import { StowlineError } from '../../support/error';
import type { RunReply } from '../host/protocol';
import type { RemoteHost } from './remote-host';
import type { FleetCommand, FleetRequest } from './report';

const differences = 3;

/** The command on the host that shows what the fleet's would do. */
function lookingCommand({ command, args }: FleetRequest): string[] {
  if (command === 'deploy') return ['plan'];
  if (command === 'start' || command === 'stop') return ['status', ...args];
  return [command, ...args, ...(command === 'rollback' || command === 'undeploy' ? ['--dry-run'] : [])];
}

/** Whether files or processes change. A task's action runs every time, and so does not count. */
export function changesSomething({ counts, output: { steps = [], executables = [], interrupted } }: RunReply): boolean {
  return (
    Object.values(counts ?? {}).some((count) => count > 0) ||
    steps.some(({ phase, task }) => /^(before|after)$/.test(phase) && task === undefined) ||
    executables.some(({ changed }) => changed) ||
    interrupted !== undefined
  );
}

function findsWork(command: FleetCommand, reply: RunReply): boolean {
  const { executables = [] } = reply.output;
  if (command === 'start') return executables.some(({ state }) => state !== 'running');
  if (command === 'stop') return executables.some(({ state }) => state !== 'stopped');
  return command === 'status' || command === 'listing' ? reply.exitCode === differences : changesSomething(reply);
}

/** Connects, sends and plans. It changes neither the target nor the state, and is all that a looking command does. */
export async function preflight(remote: RemoteHost, request: FleetRequest, isFinal: boolean): Promise<void> {
  const { command } = request;
  await remote.open();
  if (!remote.isDeployed && command !== 'plan' && command !== 'deploy') {
    if (command === 'stop' || command === 'undeploy') {
      remote.warn('No rollout has deployed here, so nothing is done.');
      return remote.show('unchanged');
    }
    const hint = "Run 'deploy fleet deploy' first. It takes over what a bundle installed in the same 'installation'.";
    throw new StowlineError({ code: 'NOT_DEPLOYED', message: 'No rollout has deployed to this host.', hint });
  }
  remote.show(command === 'status' || command === 'listing' ? 'checking' : 'planning');
  const reply = await remote.run(lookingCommand(request), request.brief || !isFinal);
  remote.hasWork = findsWork(command, reply);
  if (!isFinal) return remote.show('ready');
  Object.assign(remote.report, { counts: reply.counts, result: reply.output });
  remote.show(remote.hasWork ? 'differs' : 'ok');
}
