import type { FleetHost, FleetOptions } from '../../api/fleet';
import type { ConfiguredSession } from '../../run/session';
import { StowlineError, throwProblems } from '../../support/error';
import { suggest } from '../../support/suggest';
import { type ExternalHost, listedHosts } from './list-hosts';
import { selectHosts } from './select-hosts';

export interface Inventory {
  readonly fleet: FleetOptions;
  readonly environment: string;
  /** Those that `--limit` leaves. */
  readonly hosts: readonly FleetHost[];
  /** Those that it leaves out. */
  readonly others: readonly FleetHost[];
}

function chooseEnvironment({ environments }: FleetOptions, given: string | undefined): string {
  const names = Object.keys(environments);
  const chosen = given ?? (names.length === 1 ? names[0] : undefined);
  if (chosen !== undefined && names.includes(chosen)) return chosen;
  throw new StowlineError(
    chosen === undefined
      ? {
          code: 'ENVIRONMENT_REQUIRED',
          message: `The fleet needs a choice of environment. It has: ${names.join(', ') || 'none'}.`,
          hint: 'Pass --environment.',
        }
      : {
          code: 'UNKNOWN_ENVIRONMENT',
          message: `The fleet has no environment '${chosen}'.`,
          hint: suggest(chosen, names),
        },
  );
}

/** The files would belong to another user than those that Ansible writes. */
function refuseOtherUsers(hosts: readonly FleetHost[], external: readonly ExternalHost[]): void {
  const becoming = new Map(external.map(({ name, becomes }) => [name, becomes]));
  throwProblems(
    hosts
      .filter(({ name, user, node }) => node === undefined && (becoming.get(name) ?? user) !== user)
      .map(({ name }) => ({
        code: 'INVALID_INVENTORY',
        message: `Ansible becomes '${becoming.get(name)}' on ${name}, which Stowline does not do by itself.`,
        hint: `Set 'node' to ['sudo', '-nu', '${becoming.get(name)}', 'node'], or to 'node' to deploy as the user who logs in.`,
      })),
  );
}

export async function loadInventory(session: ConfiguredSession, limits: readonly string[]): Promise<Inventory> {
  const { values, context, file } = session.config;
  const { fleet } = values;
  if (!fleet) {
    const hint = "Add fleet: { environments: { production: { hosts: ['web1', 'web2'] } } }.";
    throw new StowlineError({ code: 'NO_FLEET', message: `${file} has no 'fleet'.`, hint });
  }
  const environment = chooseEnvironment(fleet, context.environment);
  const { ansible } = fleet.environments[environment] ?? {};
  const source = typeof ansible === 'string' ? { inventory: ansible } : ansible;
  const external = source && (await (await import('./read-ansible-inventory')).readAnsibleInventory(source, session));
  const all = listedHosts(fleet, environment, external).map((host) => ({
    ...host,
    hostType: host.hostType ?? values.hostType,
  }));
  const hosts = selectHosts(all, limits);
  refuseOtherUsers(hosts, external ?? []);
  if (hosts.length > 0) return { fleet, environment, hosts, others: all.filter((host) => !hosts.includes(host)) };
  throw new StowlineError({
    code: 'NO_HOSTS',
    message: all.length > 0 ? '--limit leaves no host.' : `The environment '${environment}' has no hosts.`,
    hint: all.length > 0 ? 'Exclude fewer.' : "Give it 'hosts', 'pools' or 'ansible'.",
  });
}
