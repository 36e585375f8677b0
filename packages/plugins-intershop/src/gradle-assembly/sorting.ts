import type { Order, OrderGroup, OrderRule } from 'stowline';
import { type Closure, type GroovyFile, type GroovyObject, hostObject, type Value } from '../groovy';
import { selectorOf } from './notation';
import { confsOf } from './subsets';

export function byDependencies(block: Closure | undefined): Order {
  const rules: OrderRule[] = [];
  const ruleFor = (module: Value): GroovyObject => {
    const add =
      (key: Exclude<keyof OrderRule, 'module'>) =>
      (other: Value): void =>
        void rules.push({ module: selectorOf(module), [key]: selectorOf(other) });
    const methods = {
      'before(any)': add('before'),
      'after(any)': add('after'),
      'independentOf(any)': add('independentOf'),
    };
    return hostObject('DependencyOrder', { methods });
  };
  block?.configure(hostObject('DependencyGraphSortingExtension', { methods: { 'order(any)': ruleFor } }));
  return { by: 'dependencies', rules };
}

export function perConfiguration(block: Closure | undefined): Order {
  const groups: { -readonly [Key in keyof OrderGroup]: OrderGroup[Key] }[] = [];
  const entryFor = (configurations: string[] | undefined): GroovyObject => {
    const group: (typeof groups)[number] = { configurations, order: { by: 'declaration' } };
    groups.push(group);
    const use = (order: Order): void => void Object.assign(group, { order });
    return hostObject('Entry', {
      methods: {
        'byModuleId()': () => use({ by: 'id' }),
        'byDependencies(closure?)': (rules?: Closure) => use(byDependencies(rules)),
        'byExternalList(File)': (file: GroovyFile) => use([{ file: file.absolute }]),
      },
    });
  };
  const methods = {
    'sort(any)': (confs: Value) => entryFor(confsOf(confs)),
    'sortRemaining()': () => entryFor(undefined),
  };
  block?.configure(hostObject('CompoundSortingExtension', { methods }));
  return { by: 'configuration', groups };
}
