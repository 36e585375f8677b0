import type { FleetHost, FleetOptions } from '../../api/fleet';
import type { ConfiguredSession } from '../../run/session';
import { StowlineError } from '../../support/error';
import { suggest } from '../../support/suggest';
import { listedHosts } from './list-hosts';
import { selectHosts } from './select-hosts';

export interface Inventory {
  readonly fleet: FleetOptions;
  readonly environment: string;
  /** Those that `--limit` leaves. */
  readonly hosts: readonly FleetHost[];
  /** The host types of all hosts, before `--limit`. */
  readonly hostTypes: ReadonlySet<string | undefined>;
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
  if (hosts.length > 0) return { fleet, environment, hosts, hostTypes: new Set(all.map(({ hostType }) => hostType)) };
  throw new StowlineError({
    code: 'NO_HOSTS',
    message: all.length > 0 ? '--limit leaves no host.' : `The environment '${environment}' has no hosts.`,
    hint: all.length > 0 ? 'Exclude fewer.' : "Give it 'hosts', 'pools' or 'ansible'.",
  });
}
