import { at, callMethod, isTrue, textOf } from '../../groovy';
import type { Rule, RuleKind } from './rules';

const defaults = () => ({ priority: 'default' });
const priorityOf = (rule: Rule): string => textOf(rule.required('priority'));

function builtIn(method: 'overwrite' | 'keep' | 'abort' | 'merge'): RuleKind {
  return {
    method,
    defaults,
    declare: (rule, d, selection) => d.modification[method](rule.name, { ...selection, priority: priorityOf(rule) }),
  };
}

/** By the vendor's class names. The vendor has no `merge`. */
export const handlerKinds: Readonly<Record<string, RuleKind>> = {
  OverwriteModificationHandler: builtIn('overwrite'),
  KeepModificationHandler: builtIn('keep'),
  AbortModificationHandler: builtIn('abort'),
  MergeModificationHandler: builtIn('merge'),
  BackupModificationHandler: {
    method: 'backup',
    defaults: () => ({ ...defaults(), suffix: '-backup' }),
    declare: (rule, d, selection) =>
      d.modification.backup(rule.name, {
        ...selection,
        priority: priorityOf(rule),
        suffix: textOf(rule.required('suffix')),
      }),
  },
  AbstractModificationHandler: {
    defaults,
    declare: (rule, d, selection, self, project) =>
      d.modification.add(rule.name, {
        ...selection,
        priority: priorityOf(rule),
        handler: ({ path }) =>
          isTrue(at(rule.position, () => callMethod(self, 'handle', [project.file(path)]))) ? 'overwrite' : 'keep',
      }),
  },
};
