import type { Dependency } from '../../repository/descriptor';
import { checkOptions, invalid } from '../../support/check-options';
import { suggest } from '../../support/suggest';
import type { Order, OrderGroup } from '../definitions/assembly';
import { orderByDependencies } from './order-by-dependencies';
import { orderById, orderByList } from './order-by-list';
import type { OrderContext } from './order-context';
import { confsNamed } from './subsets';

const methods = { id: {}, declaration: {}, dependencies: { rules: 'array' }, configuration: { groups: 'array!' } };

/** A member belongs to the first group that has one of its confs. */
async function orderByGroups(
  members: readonly Dependency[],
  groups: readonly OrderGroup[],
  context: OrderContext,
): Promise<Dependency[]> {
  const ordered: Dependency[] = [];
  let rest = members;
  for (const group of groups) {
    checkOptions('A group of the order', group, { configurations: 'array', order: 'array|object!' });
    const confs = confsNamed(context.subsets, group.configurations ?? context.subsets.confs);
    const taken = rest.filter(({ mapping }) => confs.some((conf) => mapping.has(conf)));
    rest = rest.filter((member) => !taken.includes(member));
    ordered.push(...(await orderMembers(taken, group.order, context)));
  }
  return [...ordered, ...rest];
}

export async function orderMembers(
  members: readonly Dependency[],
  order: Order,
  context: OrderContext,
): Promise<readonly Dependency[]> {
  if (Array.isArray(order)) return orderByList(members, order, context);
  const method = order as Exclude<Order, readonly unknown[]>;
  if (!Object.hasOwn(methods, method.by)) {
    throw invalid(
      `'order' is neither a list nor has it a known 'by'.`,
      suggest(String(method.by), Object.keys(methods)),
    );
  }
  checkOptions<object>(`The order by ${method.by}`, method, { by: 'string!', ...methods[method.by] });
  if (method.by === 'dependencies') return orderByDependencies(members, method.rules ?? [], context);
  if (method.by === 'configuration') return orderByGroups(members, method.groups, context);
  return method.by === 'id' ? orderById(members) : members;
}
