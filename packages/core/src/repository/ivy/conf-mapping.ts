import { groupMembers, mappedConfs } from '../confs';
import type { Conf, ConfDefaults } from '../descriptor';

export function splitList(list: string | undefined): string[] {
  return (list ?? '')
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}

/** Collects the mappings of one dependency, written as `a,b->c;d`. */
export class MappingBuilder {
  readonly mapping = new Map<string, string[]>();

  /** `attributes` are the dependency's, for conditions such as `[org=x]conf`; without them conditions stay as text. */
  constructor(
    private readonly scope: { confs: readonly Conf[]; defaults: ConfDefaults; fail(cause: string): never },
    private readonly attributes?: Readonly<Record<string, string>>,
  ) {}

  parse(text: string): this {
    for (const part of text.split(';')) {
      const [left, right, ...rest] = part.split('->');
      if (rest.length > 0) this.scope.fail(`'${part}' is not a conf mapping.`);
      for (const conf of splitList(left)) {
        if (right?.trim()) this.add(conf, splitList(right));
        else this.addByDefault(conf);
      }
    }
    return this;
  }

  add(conf: string, targets: readonly string[]): void {
    const { confs, fail } = this.scope;
    const members = groupMembers(confs, conf);
    if (members) {
      for (const member of members) this.add(member, targets);
      return;
    }
    const isDeclared = (name: string): boolean => confs.some((candidate) => candidate.name === name);
    const plain = conf.replace(/^!/, '');
    if (conf !== '*' && conf !== '%' && !isDeclared(plain) && !plain.split('+').every(isDeclared)) {
      fail(`a dependency is in the conf '${conf}', which is not declared.`);
    }
    const accepted = targets.flatMap((target) => this.underCondition(target));
    this.mapping.set(conf, [...new Set([...(this.mapping.get(conf) ?? []), ...accepted])]);
  }

  private addByDefault(conf: string): void {
    const { confs, defaults } = this.scope;
    const text = this.attributes && defaults.mapping;
    const targets = text ? mappedConfs(new MappingBuilder(this.scope).parse(text).mapping, conf) : [];
    this.add(conf, targets.length > 0 ? targets : [conf]);
    if (!this.attributes || !defaults.mappingOverride) return;
    for (const heir of confs) if (heir.extends.includes(conf)) this.addByDefault(heir.name);
  }

  private underCondition(target: string): string[] {
    if (!this.attributes || !target.startsWith('[')) return [target];
    const match = /^\[([^\]!=]+)(!?)=([^\]]*)\](.+)$/.exec(target);
    if (!match) return this.scope.fail(`'${target}' is not a condition followed by a conf.`);
    const [, name = '', negation, value = '', conf = ''] = match;
    const isEqual = this.attributes[name.trim().replace(/^org(?:anization)?$/, 'organisation')] === value.trim();
    return isEqual === (negation === '') ? [conf] : [];
  }
}
