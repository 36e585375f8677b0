import type { RolloutOptions } from '../../api/fleet';
import { type ConfiguredSession, type RunOptions, withConfig } from '../../run/session';
import { type Problem, throwProblems } from '../../support/error';
import { throwIfInterrupted } from '../../support/interruption';
import { suggest } from '../../support/suggest';
import { type Inventory, loadInventory } from '../inventory/load-inventory';
import { byHostType, inParallel } from './batches';
import { HostReleases } from './host-releases';
import { preflight } from './preflight';
import { RemoteHost } from './remote-host';
import type { FleetObserver, FleetRequest, FleetResult } from './report';
import { Rollout } from './rollout';

/** Below the ten logins at a time that sshd lets a jump host have by default. */
const defaultParallel = 8;

/** No host can have this name, so a controller that is in the inventory does not take its own entry for the config's. */
const controllerName = '(controller)';

function checkOnce({ once = [] }: RolloutOptions, { fleet, hostTypes }: Inventory, session: ConfiguredSession): void {
  const known = [...hostTypes].flatMap((type) => type ?? []);
  const unknown = once.filter(({ hostType }) => !known.includes(hostType));
  // With several environments, not each need have every type.
  if (Object.keys(fleet.environments).length > 1) {
    for (const { task, hostType } of unknown)
      session.reporter.warn(`${task} is not run, as this environment has no host of the type '${hostType}'.`);
    return;
  }
  throwProblems(
    unknown.map(({ task, hostType }) => ({
      code: 'INVALID_INVENTORY',
      message: `${task} is to run on a host of the type '${hostType}', and there is none.`,
      hint: suggest(hostType, known),
    })),
  );
}

async function run(session: ConfiguredSession, request: FleetRequest, observer: FleetObserver): Promise<FleetResult> {
  const { command } = request;
  const { signal } = session;
  const inventory = await loadInventory(session, request.limits);
  const { fleet, environment } = inventory;
  const given = Object.entries(request.rollout).filter(([, value]) => value !== undefined);
  const options = { ...fleet.rollout, ...Object.fromEntries(given), parallel: fleet.parallel ?? defaultParallel };
  if (command === 'deploy') checkOnce(options, inventory, session);
  const releases = new HostReleases(session, command);
  const remotes = inventory.hosts.map((host) => new RemoteHost(host, { session, fleet, releases, observer }));
  const groups = byHostType(remotes, options.order);
  if (command === 'stop' || command === 'undeploy') groups.reverse();
  const hosts = groups.flat();
  observer.begin(hosts.map(({ report }) => report));

  const onlyLooks = request.dryRun || command === 'plan' || command === 'listing' || command === 'status';
  const interrupt = (): void => void hosts.map((remote) => remote.interrupt());
  let stopped: Problem | undefined;
  try {
    // Until a host changes, Ctrl-C may cut everything. After that it lets the batch finish.
    signal.addEventListener('abort', interrupt);
    await inParallel(hosts, options.parallel, async (remote) => {
      await remote.attempt(() => preflight(remote, request, onlyLooks));
      if (onlyLooks) await remote.close();
    });
    signal.removeEventListener('abort', interrupt);
    throwIfInterrupted(signal);
    if (!onlyLooks) stopped = await new Rollout(groups, request, options, session).run();
    for (const remote of hosts) if (remote.report.state === 'ready') remote.show('skipped');
  } finally {
    await Promise.all([releases.freezer.close(), ...hosts.map((remote) => remote.close())]);
  }
  return { environment, stopped, hosts: hosts.map(({ report }) => report) };
}

/** Runs a command on the hosts of an environment, over one connection each. Hosts' failures are in the result. */
export function runFleet(options: RunOptions, request: FleetRequest, observer: FleetObserver): Promise<FleetResult> {
  const own = { ...options, host: controllerName, installation: undefined };
  return withConfig(own, (session) => run(session, request, observer));
}
