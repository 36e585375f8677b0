import { StowlineError } from '../../support/error';
import type { RunReply } from '../host/protocol';
import { askHealth } from './gate';
import type { RemoteHost } from './remote-host';
import { type FleetCommand, type FleetRequest, onlyLooks } from './report';

const differences = 3;

/** The command on the host that shows what the fleet's would do. */
function lookingCommand([command = '', ...args]: readonly string[]): string[] {
  if (command === 'deploy') return ['plan', ...args];
  if (command === 'start' || command === 'stop' || command === 'restart') return ['status', ...args];
  return [
    command,
    ...(command === 'rollback' || command === 'undeploy' || command === 'run' ? ['--dry-run'] : []),
    ...args,
  ];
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
  const { executables = [], diffs = [] } = reply.output;
  if (command === 'start') return executables.some(({ state }) => state !== 'running');
  if (command === 'stop') return executables.some(({ state }) => state !== 'stopped');
  if (command === 'restart') return executables.length > 0;
  if (command === 'diff') return diffs.length > 0;
  // Even with the same files, its history must go back.
  if (command === 'run' || command === 'rollback') return true;
  return command === 'status' || command === 'listing' ? reply.exitCode === differences : changesSomething(reply);
}

export function showResult(remote: RemoteHost, { counts, output }: RunReply): void {
  Object.assign(remote.report, { counts, result: output });
  const conflicts = output.notices?.filter(({ outcome }) => outcome === 'conflict') ?? [];
  remote.tell(
    conflicts.map(({ path, other }) => `${path} conflicts with the new version${other ? `, see ${other}` : ''}.`),
  );
}

/** Sends and plans. It changes neither the target nor the state, and is all that a looking command does. */
export async function preflight(remote: RemoteHost, request: FleetRequest): Promise<void> {
  const { command, brief } = request;
  const isFinal = onlyLooks(request);
  if (!remote.args) return remote.show(isFinal ? 'ok' : 'unchanged');
  if (!remote.state.isDeployed && command !== 'plan' && command !== 'deploy') {
    if (command === 'stop' || command === 'undeploy') {
      remote.warn('No rollout has deployed here, so nothing is done.');
      return remote.show('unchanged');
    }
    const hint = "Run 'deploy fleet deploy' first. It takes over what a bundle installed in the same 'installation'.";
    throw new StowlineError({ code: 'NOT_DEPLOYED', message: 'No rollout has deployed to this host.', hint });
  }
  await remote.link.send();
  if (remote.args.length > 0) {
    remote.show(['status', 'listing', 'diff', 'logs'].includes(command) ? 'checking' : 'planning');
    remote.plan = await remote.run(lookingCommand(remote.args), { brief, streams: remote.args.includes('--follow') });
    remote.hasWork = findsWork(command, remote.plan);
  }
  if (isFinal) {
    if (remote.plan) showResult(remote, remote.plan);
    return remote.show(remote.hasWork ? 'differs' : 'ok');
  }
  if (command === 'deploy') remote.tell(remote.state.untold ?? []);
  // It decides the order. A host too broken to say how it is must still be open to the release that mends it.
  if (remote.hasWork && ['deploy', 'rollback', 'restart', 'run'].includes(command))
    await askHealth(remote).catch(() => Object.assign(remote, { health: 'down' }));
  remote.show('ready');
}
