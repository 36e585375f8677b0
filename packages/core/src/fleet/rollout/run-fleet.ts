import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RolloutOptions } from '../../api/fleet';
import { runningUser } from '../../model/project-node';
import { type ConfiguredSession, type RunOptions, withConfig } from '../../run/session';
import { throwProblems } from '../../support/error';
import { redact } from '../../support/secrets/registry';
import { suggest } from '../../support/suggest';
import { makeV8Patient } from '../../workers/v8-settings';
import { type Inventory, loadInventory } from '../inventory/load-inventory';
import { NodeSupply } from '../ssh/node-supply';
import { ReleaseSender } from '../ssh/release-sender';
import { Conductor } from './conductor';
import type { PlanUse } from './fleet-plans';
import { HostReleases } from './host-releases';
import type { FleetObserver, FleetRequest, FleetResult } from './report';
import { type SshContext, SshLink } from './ssh-link';

export type EnvironmentResult = FleetResult & { readonly environment: string };

/** Below the ten logins at a time that sshd lets a jump host have by default. */
const defaultParallel = 8;
const defaultConnectTimeout = 30;
/** A host is often left out because it is dead. */
const mostSecondsForOthers = 5;

/** No host can have this name, so a controller that is in the inventory does not take its own entry for the config's. */
const controllerName = '(controller)';

function checkOnce(
  { once = [] }: RolloutOptions,
  { fleet, hosts, others }: Inventory,
  session: ConfiguredSession,
): void {
  const known = [...new Set([...hosts, ...others].flatMap(({ hostType }) => hostType ?? []))];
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

async function run(
  session: ConfiguredSession,
  given: FleetRequest,
  observer: FleetObserver,
  planUse: PlanUse | undefined,
): Promise<EnvironmentResult> {
  const request = { ...given, message: given.message && redact(given.message) };
  const { command, message } = request;
  const { signal } = session;
  makeV8Patient();
  const inventory = await loadInventory(session, request.limits);
  const { fleet, environment } = inventory;
  await planUse?.admit(session, inventory);
  const pace = Object.entries(request.rollout).filter(([, value]) => value !== undefined);
  const { parallel = defaultParallel, connectTimeout = defaultConnectTimeout } = fleet;
  const options = { ...fleet.rollout, ...Object.fromEntries(pace), parallel, patience: connectTimeout };
  if (command === 'deploy') checkOnce(options, inventory, session);
  const releases = new HostReleases(session);
  const nodes = new NodeSupply(session, releases.freezer.objects);
  const sender = new ReleaseSender(releases.freezer.objects, fleet, session.reporter);
  const chosen: SshContext = { session, sender, releases, nodes, command, connectTimeout, message, planUse };
  const other: SshContext = {
    ...chosen,
    command: 'history',
    connectTimeout: Math.min(connectTimeout, mostSecondsForOthers),
  };
  const conductor = new Conductor(inventory, request, {
    options,
    signal,
    observer,
    reporter: session.reporter,
    operator: `${process.env.SUDO_USER || runningUser()}@${hostname()}`,
    linkTo: (host, listener, isChosen) => new SshLink(host, isChosen ? chosen : other, listener),
    sleep: (ms) => sleep(ms, undefined, { signal }).catch(() => {}),
    now: () => performance.now(),
  });
  try {
    const result = await conductor.run();
    return { environment, ...(planUse ? await planUse.finish(result, inventory) : result) };
  } finally {
    sender.close();
    await releases.freezer.close();
  }
}

async function planUseOf(options: RunOptions, request: FleetRequest): Promise<PlanUse | undefined> {
  if (request.out !== undefined) return (await import('./fleet-plans')).savingPlan(options, request, request.out);
  if (request.plan !== undefined) return (await import('./fleet-plans')).applyingPlan(options, request, request.plan);
  return undefined;
}

/** Runs a command on the hosts of an environment, over one connection each. Hosts' failures are in the result. */
export async function runFleet(
  options: RunOptions,
  request: FleetRequest,
  observer: FleetObserver,
): Promise<EnvironmentResult> {
  const own = { ...options, host: controllerName, installation: undefined };
  const planUse = await planUseOf(own, request);
  return withConfig(planUse?.options ?? own, (session) => run(session, planUse?.request ?? request, observer, planUse));
}
