import type { DependencyDefinition, TargetFlags } from 'stowline';
import {
  Closure,
  callFrom,
  flatten,
  GroovyObject,
  hostObject,
  isMap,
  type Methods,
  methodNames,
  textOf,
  thrown,
  typeNameOf,
  unsupported,
  type Value,
} from '../groovy';
import { excludedBy, namedArguments, notationOf } from './notation';

export type SubsetKind = 'HostType' | 'Environment' | 'InitType' | 'Configuration';
const flagNames = ['includeLocal', 'includeShare', 'includeCartridges', 'includeJavadoc'] as const;
const isFlag = (name: string): name is keyof TargetFlags => flagNames.includes(name as keyof TargetFlags);

/** The modules of a call such as `include('a:b', 'c:d') { transitive = false }`. */
export function dependenciesOf(args: readonly Value[]): DependencyDefinition[] {
  const block = args.find((arg) => arg instanceof Closure);
  return flatten(args.filter((arg) => arg !== block)).map((notation) => {
    const dependency = { module: notationOf(notation), transitive: true };
    const transitive = (value: Value): unknown =>
      Object.assign(dependency, { transitive: flagOf('transitive', value) });
    const refuse = (): never => {
      throw unsupported(
        'Stowline has no exclude for one dependency.',
        'Exclude the module from the host type or the environments.',
      );
    };
    block?.configure(hostObject('ModuleDependency', { set: { transitive }, methods: { 'exclude(map)': refuse } }));
    return dependency;
  });
}

export function flagOf(name: string, value: Value): boolean {
  if (typeof value === 'boolean') return value;
  throw unsupported(`'${name}' must be true or false, not a ${typeNameOf(value)}.`);
}

/** A host type, an environment, an init type or a plain configuration, with what the script says of it. */
export class Subset extends GroovyObject {
  readonly include: DependencyDefinition[] = [];
  readonly exclude: string[] = [];
  readonly flags: { -readonly [Flag in keyof TargetFlags]?: boolean } = {};
  /** What holds for a flag that the script does not set. */
  inherited: Partial<TargetFlags> = {};

  constructor(
    readonly typeName: SubsetKind,
    readonly name: string,
  ) {
    super();
  }

  get conf(): string {
    return this.typeName === 'Environment' || this.typeName === 'InitType' ? `${this.name}-cartridges` : this.name;
  }

  override get(name: string): Value | undefined {
    if (name === 'name') return this.name;
    if (name === 'configurationName') return this.conf;
    if (name === 'configuration' || name === 'cartridgesConfiguration') return new Subset('Configuration', this.conf);
    return this.typeName === 'HostType' && isFlag(name)
      ? (this.flags[name] ?? this.inherited[name] ?? false)
      : undefined;
  }

  override set(name: string, value: Value): boolean {
    if (this.typeName !== 'HostType' || !isFlag(name)) return false;
    this.flags[name] = flagOf(name, value);
    return true;
  }

  override call(name: string, args: Value[]): Value | undefined {
    if (this.typeName !== 'HostType') return undefined;
    const [first = null] = args;
    if (name === 'include') this.include.push(...dependenciesOf(args));
    else if (name === 'exclude' && args.length === 1 && isMap(first))
      this.exclude.push(excludedBy(namedArguments('exclude', first, ['group', 'module'])));
    else if (args.length !== 1 || !this.set(name, first)) return undefined;
    return null;
  }

  override names(): string[] {
    return this.typeName === 'HostType' ? ['name', 'include', 'exclude', ...flagNames] : ['name'];
  }

  override equals(other: Value): boolean {
    return other instanceof Subset && other.conf === this.conf;
  }

  override text(): string {
    return this.name;
  }
}

const containerMethods: Methods<Subsets> = {
  'create|maybeCreate|add(text, closure?)': (self, name: string, block?: Closure) =>
    self.configureOne(self.obtain(name), block),
  'getByName|getAt(text, closure?)': (self, name: string, block?: Closure) =>
    self.configureOne(self.require(name), block),
  'findByName(text)': (self, name: string) => self.byName.get(name),
  'all(closure)'(self, block: Closure): void {
    self.forAll.push(block);
    for (const subset of self.items()) self.configureOne(subset, block);
  },
  'configure(closure)': (self, block: Closure) => self.configure(block),
};

/** Gradle's container of named objects. */
export class Subsets extends GroovyObject {
  readonly typeName = 'NamedDomainObjectContainer';
  readonly byName = new Map<string, Subset>();
  readonly forAll: Closure[] = [];
  /** Directly in the container's block, a new name makes an entry. Deeper in, it is a typo. */
  private isOpen = false;

  constructor(
    private readonly kind: SubsetKind,
    private readonly isTaken: (name: string) => boolean,
  ) {
    super();
  }

  obtain(name: string): Subset {
    const known = this.byName.get(name);
    if (known) return known;
    const subset = new Subset(this.kind, name);
    this.byName.set(name, subset);
    for (const block of this.forAll) this.configureOne(subset, block);
    return subset;
  }

  require(name: string): Subset {
    const subset = this.byName.get(name);
    if (subset) return subset;
    throw thrown('UnknownDomainObjectException', `There is no ${this.kind} '${name}'.`);
  }

  configure(block: Closure): Value {
    return this.while(true, () => block.configure(this));
  }

  configureOne(subset: Subset, block: Closure | undefined): Subset {
    this.while(false, () => block?.configure(subset) ?? null);
    return subset;
  }

  private while(isOpen: boolean, work: () => Value): Value {
    const before = this.isOpen;
    this.isOpen = isOpen;
    try {
      return work();
    } finally {
      this.isOpen = before;
    }
  }

  private find(name: string): Subset | undefined {
    return this.byName.get(name) ?? (this.isOpen && !this.isTaken(name) ? this.obtain(name) : undefined);
  }

  override get(name: string): Value | undefined {
    return name === 'names' ? [...this.byName.keys()] : this.find(name);
  }

  override call(name: string, args: Value[]): Value | undefined {
    const result = callFrom(containerMethods, this, name, args);
    const [block] = args;
    if (result !== undefined || args.length !== 1 || !(block instanceof Closure)) return result;
    const subset = /^(each|collect|find|findAll|with)$/.test(name) ? undefined : this.find(name);
    return subset && this.configureOne(subset, block);
  }

  override items(): Subset[] {
    return [...this.byName.values()];
  }

  override names(): string[] {
    return [...this.byName.keys(), ...methodNames(containerMethods)];
  }
}

/** The confs of subsets, of containers and of lists of them. A text stands for itself. */
export function confsOf(value: Value): string[] {
  return flatten([value]).flatMap((item) => {
    if (item instanceof Subsets) return item.items().map(({ conf }) => conf);
    return item instanceof Subset ? item.conf : textOf(item);
  });
}
