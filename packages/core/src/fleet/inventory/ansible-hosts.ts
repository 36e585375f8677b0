import type { HostOptions } from '../../api/fleet';
import { type Problem, StowlineError, throwProblems } from '../../support/error';
import { problemsOf } from '../../support/problems-of';
import { suggest } from '../../support/suggest';
import { type AnsibleReach, type AnsibleSettings, ansibleReach } from './ansible-reach';
import { checkHost } from './check-fleet';
import type { ExternalHost } from './list-hosts';

interface Group {
  readonly hosts?: readonly unknown[];
  readonly children?: readonly unknown[];
  readonly hostvars?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
}

/** What `ansible-inventory --list` prints. The variables are under `_meta`. */
export type AnsibleListing = Readonly<Record<string, Group | undefined>>;

function invalid(message: string, hint: string): StowlineError {
  return new StowlineError({ code: 'INVALID_INVENTORY', message, hint });
}

/** The listing wraps what came from a cloud's API, and leaves templates and vaulted values as they are. */
function plain(value: unknown, name: string): unknown {
  if (typeof value === 'string' && /\{[{%]/.test(value))
    throw invalid(`'${name}' is a template, which ansible-inventory does not fill in.`, 'Write the value out.');
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => plain(item, name));
  if ('__ansible_unsafe' in value) return value.__ansible_unsafe;
  if ('__ansible_vault' in value)
    throw invalid(`'${name}' is encrypted with Ansible Vault.`, "Encrypt it with 'deploy encrypt' instead.");
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item, name)]));
}

function hostOf(variables: Readonly<Record<string, unknown>>, settings: AnsibleSettings): AnsibleReach {
  const value = (name: string): unknown => plain(variables[name], name) ?? undefined;
  const text = (name: string): string | undefined => value(name)?.toString();
  const names = Object.keys(variables).filter((name) => variables[name] !== null);
  const miscased = names.find((name) => /^stowline_/i.test(name) && name !== name.toLowerCase());
  if (miscased) throw invalid(`'${miscased}' would be ignored.`, 'Write its name in lower case.');
  const reach = ansibleReach(names, text, settings);
  const options = {
    ...reach.options,
    node: value('stowline_node') as HostOptions['node'],
    installation: text('stowline_installation'),
    hostType: text('stowline_host_type'),
    platform: text('stowline_platform'),
    variables: value('stowline_variables') as HostOptions['variables'],
  };
  return { ...reach, options };
}

function membersOf(listing: AnsibleListing, group: string, seen = new Set<string>()): string[] {
  if (seen.has(group)) return [];
  seen.add(group);
  const names = (list: readonly unknown[] = []): string[] => list.map((name) => String(plain(name, group)));
  const { hosts, children } = listing[group] ?? {};
  return [...names(hosts), ...names(children).flatMap((child) => membersOf(listing, child, seen))];
}

/** The hosts of one group. Each group that a host is in, also through a child, is a pool of it. */
export function ansibleHosts(
  listing: AnsibleListing,
  source: string,
  group = 'all',
  settings: AnsibleSettings = {},
): ExternalHost[] {
  const groups = Object.keys(listing).filter((name) => name !== '_meta');
  if (!groups.includes(group)) throw invalid(`${source} has no hosts in a group '${group}'.`, suggest(group, groups));
  const pools = groups
    .filter((name) => name !== 'all' && name !== 'ungrouped')
    .map((name) => ({ name, members: new Set(membersOf(listing, name)) }));
  const problems: Problem[] = [];
  const hosts = [...new Set(membersOf(listing, group))].flatMap((name) => {
    try {
      const host = hostOf(listing._meta?.hostvars?.[name] ?? {}, settings);
      for (const options of [host.options, host.defaults]) checkHost(name, options);
      return [{ ...host, name, pools: pools.filter(({ members }) => members.has(name)).map((pool) => pool.name) }];
    } catch (error) {
      const where = `${source}, host ${JSON.stringify(name)}`;
      problems.push(...problemsOf(error).map((problem) => ({ ...problem, message: `${where}: ${problem.message}` })));
      return [];
    }
  });
  throwProblems(problems);
  return hosts;
}
