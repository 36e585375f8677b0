import type { ModuleId } from '../api/modules';
import type { TargetFlags } from '../api/target';
import type { Descriptor } from '../repository/descriptor';
import { moduleKey } from '../repository/module-id';
import { describeAssembly } from '../resolve/describe-module';
import { chooseHost, declarationsOf, type HostChoice } from '../resolve/host-types';
import { ModuleLoader } from '../resolve/module-loader';
import type { RepositoryRequest } from '../resolve/resolution';
import { settle } from '../resolve/settle';
import { invalid } from '../support/check-options';
import { suggest } from '../support/suggest';

export interface ComponentChange {
  readonly action: 'add' | 'remove' | 'change';
  readonly org: string;
  readonly name: string;
  readonly from?: string;
  readonly to?: string;
  /** Given where the change does not hold for every environment. */
  readonly environments?: readonly string[];
}

export interface HostTypeComparison {
  readonly name: string;
  readonly state: 'added' | 'removed' | 'changed' | 'same';
  readonly changes: readonly ComponentChange[];
  /** The new values of the flags that differ. */
  readonly flags: Partial<TargetFlags>;
  /** Whether the components that both have come in another order. */
  readonly reordered: boolean;
}

export interface Comparison {
  readonly from: ModuleId;
  readonly to: ModuleId;
  readonly hostTypes: readonly HostTypeComparison[];
}

interface Host {
  readonly flags: TargetFlags;
  readonly members: ReadonlyMap<string, ModuleId>;
}

/** None where the assembly lacks the host type. An environment that it lacks has no cartridges. */
function hostOf(assembly: Descriptor, hostType: string, environment: string | undefined): Host | undefined {
  const { hostTypes, environments } = declarationsOf(assembly);
  if (hostTypes.length > 0 && hostType !== 'all' && !hostTypes.some(({ name }) => name === hostType)) return undefined;
  const standIn = environments.some((name) => name === environment) ? undefined : environments[0];
  const chosen = chooseHost(assembly, { hostType, environment: standIn ?? environment });
  const confs = chosen.confs.filter((conf) => conf !== `${standIn}-cartridges`);
  const { name: _, ...flags } = chosen.hostType;
  return {
    flags,
    members: new Map(
      describeAssembly(assembly, [])
        .membersOf(...confs)
        .map((id) => [moduleKey(id), id]),
    ),
  };
}

function changesBetween(before: Host | undefined, after: Host | undefined): ComponentChange[] {
  return [...new Map([...(before?.members ?? []), ...(after?.members ?? [])])].flatMap(([key, { org, name }]) => {
    const [from, to] = [before, after].map((host) => host?.members.get(key)?.revision);
    return from === to ? [] : { action: from && to ? 'change' : to ? 'add' : 'remove', org, name, from, to };
  });
}

function isReordered(before: Host | undefined, after: Host | undefined): boolean {
  const common = (host?: Host, other?: Host): string =>
    [...(host?.members.keys() ?? [])].filter((key) => other?.members.has(key)).join();
  return common(before, after) !== common(after, before);
}

function compareHostType(
  name: string,
  environments: readonly string[],
  pair: readonly Descriptor[],
): HostTypeComparison {
  const labels = environments.length > 0 ? environments : [undefined];
  const hosts = labels.map((environment) => pair.map((assembly) => hostOf(assembly, name, environment)));
  const lists = hosts.map(([before, after]) =>
    changesBetween(before, after).map((change) => ({ key: JSON.stringify(change), change })),
  );
  const changes = [...new Map(lists.flat().map(({ key, change }) => [key, change]))].map(([key, change]) => {
    const where = environments.filter((_, index) => lists[index]?.some((entry) => entry.key === key));
    return where.length === environments.length ? change : { ...change, environments: where };
  });
  const [before, after] = hosts[0] ?? [];
  const flags = Object.entries(after?.flags ?? {}).filter(
    ([flag, value]) => before && before.flags[flag as keyof TargetFlags] !== value,
  );
  const reordered = hosts.some(([earlier, later]) => isReordered(earlier, later));
  const differs = changes.length + flags.length > 0 || reordered;
  const state = !before ? 'added' : !after ? 'removed' : differs ? 'changed' : 'same';
  return { name, state, changes, flags: Object.fromEntries(flags), reordered };
}

function narrowed(label: string, names: readonly string[], chosen: string | undefined): string[] {
  if (chosen === undefined) return [...new Set(names)];
  if (names.includes(chosen)) return [chosen];
  throw invalid(`Neither assembly has the ${label} '${chosen}'.`, suggest(chosen, new Set(names)));
}

/** What each host type gains and loses from one assembly to the other. Only the two descriptors are read. */
export async function compareAssemblies(
  notations: readonly string[],
  choice: HostChoice,
  request: RepositoryRequest,
): Promise<Comparison> {
  const loader = await ModuleLoader.open(request);
  const modules = await settle(notations.map((notation) => loader.require(notation))).finally(() => loader.close());
  const pair = modules.map(({ descriptor }) => descriptor) as [Descriptor, Descriptor];
  const declared = pair.map(declarationsOf);
  const names = declared.flatMap(({ hostTypes }) => hostTypes.map(({ name }) => name));
  const hostTypes =
    names.length === 0 || choice.hostType === 'all' ? ['all'] : narrowed('host type', names, choice.hostType);
  const environments = narrowed(
    'environment',
    declared.flatMap((part) => part.environments),
    choice.environment,
  );
  return {
    from: pair[0].id,
    to: pair[1].id,
    hostTypes: hostTypes.map((name) => compareHostType(name, environments, pair)),
  };
}
