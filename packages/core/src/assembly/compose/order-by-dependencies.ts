import { expandConfs, mappedConfs, withExtended } from '../../repository/confs';
import type { Dependency } from '../../repository/descriptor';
import { formatId, moduleKey } from '../../repository/module-id';
import { settle } from '../../resolve/settle';
import { checkOptions, invalid } from '../../support/check-options';
import { StowlineError } from '../../support/error';
import { listOf } from '../../support/list-of';
import { suggest } from '../../support/suggest';
import type { OrderRule } from '../definitions/assembly';
import { selects } from '../selects';
import type { OrderContext } from './order-context';

/** For each member, those that have to come before it. */
type Predecessors = ReadonlyMap<Dependency, Set<Dependency>>;

async function readGraph(members: readonly Dependency[], { loader }: OrderContext): Promise<Predecessors> {
  const entries = members.map(async (member): Promise<[Dependency, Set<Dependency>]> => {
    const { descriptor } = await loader.require(formatId(member));
    // What a module needs only for its own tests has no say.
    const confs = [...withExtended(descriptor, expandConfs(descriptor, 'default') ?? [])];
    const needed = descriptor.dependencies
      .filter(({ mapping }) => confs.some((conf) => mappedConfs(mapping, conf).length > 0))
      .map(moduleKey);
    return [member, new Set(members.filter((other) => other !== member && needed.includes(moduleKey(other))))];
  });
  return new Map(await settle(entries));
}

function applyRules(graph: Predecessors, rules: readonly OrderRule[], { everyone }: OrderContext): void {
  const named = (selectors: string | readonly string[] | undefined): Dependency[] =>
    listOf(selectors).flatMap((selector) => {
      if (everyone.some((member) => selects(selector, member)))
        return [...graph.keys()].filter((id) => selects(selector, id));
      const hint = suggest(
        String(selector),
        everyone.map(({ name }) => name),
      );
      throw invalid(`A rule of the order names '${selector}', which is no member.`, hint);
    });
  const pairs = (key: Exclude<keyof OrderRule, 'module'>): [Dependency, Dependency][] =>
    rules
      .flatMap((rule) =>
        named(rule.module).flatMap((a) => named(rule[key]).map((b): [Dependency, Dependency] => [a, b])),
      )
      .filter(([a, b]) => a !== b);
  const kind = 'string|array';
  for (const rule of rules) {
    checkOptions('A rule of the order', rule, { module: 'string!', before: kind, after: kind, independentOf: kind });
  }
  for (const [a, b] of pairs('independentOf')) {
    graph.get(a)?.delete(b);
    graph.get(b)?.delete(a);
  }
  for (const [later, earlier] of pairs('after')) graph.get(later)?.add(earlier);
  for (const [earlier, later] of pairs('before')) graph.get(later)?.add(earlier);
}

/** Each member after those that it depends on, and otherwise where it was. */
export async function orderByDependencies(
  members: readonly Dependency[],
  rules: readonly OrderRule[],
  context: OrderContext,
): Promise<Dependency[]> {
  const graph = await readGraph(members, context);
  applyRules(graph, rules, context);
  const placed = new Set<Dependency>();
  const place = (member: Dependency, waiting: readonly Dependency[]): void => {
    if (placed.has(member)) return;
    if (waiting.includes(member)) {
      const cycle = [...waiting.slice(waiting.indexOf(member)), member].map(({ name }) => name);
      throw new StowlineError({
        code: 'ORDER_CYCLE',
        message: `The members cannot be ordered: ${cycle.join(' comes after ')}.`,
        hint: `Drop a rule, or ignore a dependency with { module: '${cycle[0]}', independentOf: '${cycle[1]}' }.`,
      });
    }
    for (const earlier of graph.get(member) ?? []) place(earlier, [...waiting, member]);
    placed.add(member);
  };
  for (const member of members) place(member, []);
  return [...placed];
}
