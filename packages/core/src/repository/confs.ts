import type { Conf, ConfMapping, Descriptor } from './descriptor';

/** Holds plugins of the deployment tool, which belong on no host. */
const toolConf = 'deploy-plugins';

/** The expressions for a dependency's confs, seen from `conf`, which was reached by asking for `requested`. */
export function mappedConfs(mapping: ConfMapping, conf: string, requested: string = conf): string[] {
  const excepted = mapping.has('*') ? mapping.get(`!${conf}`) : undefined;
  const targets = [...(mapping.get(conf) ?? mapping.get('%') ?? []), ...(mapping.get('*') ?? [])]
    .filter((target) => !excepted?.includes(target))
    .map((target) => target.replace(/^[@#](?=$|[(+])/, (sign) => (sign === '@' ? conf : requested)));
  if (!targets.includes('*')) return [...new Set(targets)];
  return [`*${targets.filter((target) => target.startsWith('!')).join('')}`];
}

export function findConf(descriptor: Pick<Descriptor, 'confs'>, name: string): Conf | undefined {
  return descriptor.confs.find((conf) => conf.name === name);
}

/** These confs and all that they extend. */
export function withExtended(descriptor: Pick<Descriptor, 'confs'>, names: readonly string[]): Set<string> {
  const all = new Set(names);
  for (const name of all) for (const parent of findConf(descriptor, name)?.extends ?? []) all.add(parent);
  return all;
}

export function inConfs(owner: { readonly confs: readonly string[] }, confs: ReadonlySet<string>): boolean {
  return owner.confs.some((name) => name === '*' || confs.has(name));
}

/** The confs of a group such as `*[axis=os]`; undefined for anything else. */
export function groupMembers(confs: readonly Conf[], expression: string): string[] | undefined {
  const [, attribute, value] = /^\*\[(?:[^=:]*:)?([^=]+)=(.*)\]$/.exec(expression) ?? [];
  return attribute ? confs.filter(({ extra }) => extra[attribute] === value).map(({ name }) => name) : undefined;
}

/** The public confs that an expression means, or undefined where it names one that is missing or private. */
export function expandConfs(descriptor: Descriptor, expression: string): string[] | undefined {
  const fallback = /^(.+?)\((.*)\)$/.exec(expression);
  if (fallback) {
    const [, first = '', second = ''] = fallback;
    if (findConf(descriptor, first)?.isPublic) return expandConfs(descriptor, first);
    return second === '' ? [] : expandConfs(descriptor, second);
  }
  const conf = findConf(descriptor, expression);
  if (conf) return conf.isPublic ? [conf.name] : undefined;

  const offered = descriptor.confs.filter(({ isPublic, name }) => isPublic && name !== toolConf);
  const members = groupMembers(offered, expression);
  if (members) return members;
  // Old descriptors have no `default` conf, and assemblies still ask them for it.
  if (expression === 'default' || expression.startsWith('*')) {
    const excepted = expression.split('!').slice(1);
    return offered.map(({ name }) => name).filter((name) => !excepted.includes(name));
  }
  const isIntersection = expression.split('+').every((name) => findConf(descriptor, name)?.isPublic);
  return isIntersection ? [expression] : undefined;
}

/** The parts of an intersection such as `linux+x64`; any other conf is its own only part. */
export function intersectedConfs(descriptor: Descriptor, name: string): string[] {
  return findConf(descriptor, name) ? [name] : name.split('+');
}

/** The confs that a dependency is mapped to from every part of an intersection. Ivy skips leading parts with none. */
export function intersectedTargets(descriptor: Descriptor, mapping: ConfMapping, conf: string): string[] {
  const common = intersectedConfs(descriptor, conf)
    .map((part) => [...withExtended(descriptor, [part])].flatMap((name) => mappedConfs(mapping, name)))
    .reduce((a, b) =>
      a.length === 0 || a.includes('*') ? b : a.filter((name) => b.includes(name) || b.includes('*')),
    );
  return [...(mapping.get(conf) ?? []), ...common];
}
