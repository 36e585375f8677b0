import { existsSync } from 'node:fs';
import type { Assembly, AssemblyConfig, CartridgeMembership, Order, OrderEntry, Requirements } from 'stowline';
import {
  Closure,
  callMethod,
  flatten,
  type GroovyFile,
  type GroovyMap,
  type GroovyObject,
  hostObject,
  isMap,
  itemsOf,
  textOf,
  unsupported,
  type Value,
} from '../groovy';
import { InheritanceBlock, initTypesOf } from './inheritance';
import { excludedBy, namedArguments, notationOf, textsOf } from './notation';
import { byDependencies, perConfiguration } from './sorting';
import { confsOf, dependenciesOf, Subset, Subsets } from './subsets';

/** What the block needs of its project. */
export interface AssemblyHost {
  find(notation: string): Assembly;
  file(path: string): GroovyFile;
  /** Whether the project has a property of this name. */
  has(name: string): boolean;
  passOver(what: string): void;
}

function listFromFile(file: GroovyFile): string[] {
  const lines = textsOf(callMethod(file, 'readLines', [])).map((line) => line.trim());
  return lines.filter((line) => line !== '' && !line.startsWith('#'));
}

function jdkOf(options: GroovyMap): Requirements['jdk'] {
  const given = Object.entries(namedArguments('requireJDK', options, ['version', 'vendor']));
  return Object.fromEntries(given.map(([key, pattern]) => [key, textOf(pattern ?? null)]));
}

/** The block `assembly`. */
export class AssemblyExtension {
  readonly hostTypes: Subsets;
  private readonly environments: Subsets;
  private readonly initTypes: Subsets;
  /** The plain configurations that have members. */
  private readonly plain = new Subsets('Configuration', () => true);
  private configurations: Value[] = [new Subset('Configuration', 'default')];
  private readonly inheritances: InheritanceBlock[] = [];
  private readonly cartridges: CartridgeMembership[] = [];
  private readonly forced: string[] = [];
  /** The names that `listFromAssembly` gave, of which the assembly may have left some out. */
  private readonly listed = new Set<string>();
  private extraAttributes: Value = new Map();
  private cartridgeOrder: Value | undefined;
  private order: Order | undefined;
  private jdk: Requirements['jdk'];
  readonly object: GroovyObject;

  constructor(private readonly host: AssemblyHost) {
    const isTaken = (name: string): boolean => this.object.get(name) !== undefined || host.has(name);
    this.hostTypes = new Subsets('HostType', isTaken);
    this.environments = new Subsets('Environment', isTaken);
    this.initTypes = new Subsets('InitType', isTaken);
    this.object = this.makeObject();
  }

  /** What the plugin `ish-assembly` brings. */
  addUsualSubsets(): void {
    for (const name of ['development', 'test', 'production']) this.environments.obtain(name);
    this.initTypes.obtain('init');
    const share = this.hostTypes.obtain('share');
    share.inherited = { includeShare: true, includeCartridges: true, ...share.inherited };
    this.configurations.push(new Subset('Configuration', 'deploy-plugins'));
  }

  private get subsets(): Subset[] {
    return [this.hostTypes, this.environments, this.initTypes].flatMap((container) => container.items());
  }

  hasConf(conf: string): boolean {
    return confsOf([...this.subsets, ...this.configurations]).includes(conf);
  }

  /** For `dependencies { conf 'group:name' }`. */
  include(conf: string, args: Value[]): null {
    const subset = this.subsets.find((one) => one.conf === conf) ?? this.plain.obtain(conf);
    subset.include.push(...dependenciesOf(args));
    return null;
  }

  private inheritFrom(notation: Value, block?: Closure): void {
    const base = this.host.find(notationOf(notation));
    for (const { name, ...flags } of base.hostTypes) this.hostTypes.obtain(name).inherited = flags;
    for (const name of base.environments) this.environments.obtain(name);
    for (const name of initTypesOf(base)) this.initTypes.obtain(name);
    const inheritance = new InheritanceBlock(base);
    this.inheritances.push(inheritance);
    block?.configure(inheritance.object);
  }

  private makeCartridges(): GroovyObject {
    const orderFile = this.host.file('cartridge-order.txt');
    const placesOf = (value: Value | undefined): string[] | undefined =>
      value === undefined ? undefined : confsOf(value);
    return hostObject('Cartridges', {
      get: {
        order: () => {
          this.cartridgeOrder ??= existsSync(orderFile.absolute) ? listFromFile(orderFile) : [];
          return this.cartridgeOrder;
        },
      },
      set: { order: (value) => Object.assign(this, { cartridgeOrder: value }) },
      methods: {
        'include(any...)': (...args: Value[]) => {
          const [first = null, ...rest] = args;
          const named = isMap(first) ? namedArguments('include', first, ['in', 'group', 'name', 'version']) : {};
          const { in: places, ...module } = named;
          const modules = !isMap(first)
            ? args
            : Object.keys(module).length > 0
              ? [new Map(Object.entries(module)), ...rest]
              : rest;
          this.cartridges.push({ include: dependenciesOf(modules), in: placesOf(places) });
        },
        'exclude(map)': (options: GroovyMap) => {
          const { from, ...module } = namedArguments('exclude', options, ['from', 'group', 'module']);
          this.cartridges.push({
            exclude: [excludedBy(module)],
            in: placesOf(from) ?? confsOf([this.environments, this.initTypes]),
          });
        },
      },
      otherProperty: (name) => this.subsets.find((subset) => subset.name === name),
    });
  }

  private makeObject(): GroovyObject {
    const cartridges = this.makeCartridges();
    const sortBy = (order: Order): void => void Object.assign(this, { order });
    const subsetNamed = (name: string): Subset | undefined => this.subsets.find((subset) => subset.name === name);
    return hostObject('AssemblyExtension', {
      get: {
        hostTypes: () => this.hostTypes,
        environments: () => this.environments,
        initTypes: () => this.initTypes,
        cartridges: () => cartridges,
        configurations: () => this.configurations,
        extraAttributes: () => this.extraAttributes,
      },
      set: {
        configurations: (value) => Object.assign(this, { configurations: [...itemsOf(value)] }),
        extraAttributes: (value) => {
          if (!isMap(value)) throw unsupported("'extraAttributes' must be a map.");
          this.extraAttributes = value;
        },
      },
      methods: {
        'inheritFrom(any, closure?)': (notation: Value, block?: Closure) => this.inheritFrom(notation, block),
        'force(any...)': (...modules: Value[]) => void this.forced.push(...flatten(modules).map(notationOf)),
        'requireJDK|requireJdk(map)': (options: GroovyMap) => void Object.assign(this, { jdk: jdkOf(options) }),
        'requireGradle(map)': () => this.host.passOver('requireGradle'),
        'registerInheritedSubsetProvider|registerConfigurationFactory(any)': () => {
          throw unsupported("Stowline has no subset types of one's own.", 'Use plain configurations.');
        },
        'sortByDependencies(closure?)': (block?: Closure) => sortBy(byDependencies(block)),
        'sortPerConfiguration(closure?)': (block?: Closure) => sortBy(perConfiguration(block)),
        'sortByExternalList(File)': (file: GroovyFile) => sortBy([{ file: file.absolute }]),
        'sortByList(list)': (names: Value[]) => sortBy(this.entriesOf(names)),
        'listFromFile(File)': listFromFile,
        'listFromAssembly(any)': (notation: Value) => {
          const wanted = notationOf(notation);
          const base = this.inheritances.find(({ base }) => `${base.org}:${base.name}` === wanted)?.base;
          const names = (base ?? this.host.find(wanted)).dependencies.map(({ name }) => name);
          for (const name of names) this.listed.add(name);
          return [...new Set(names)];
        },
      },
      otherProperty: subsetNamed,
      otherMethod: (name, [block, ...rest]) =>
        block instanceof Closure && rest.length === 0 && subsetNamed(name)
          ? block.configure(subsetNamed(name) ?? null)
          : undefined,
    });
  }

  /** A listed name that comes once more is the script's own, and moves the member there. */
  private entriesOf(value: Value): OrderEntry[] {
    const names = textsOf(value);
    return names.map((name, at) => (this.listed.has(name) && names.indexOf(name) === at ? { optional: name } : name));
  }

  private chosenOrder(): Order | undefined {
    if (this.order || this.cartridgeOrder === undefined) return this.order;
    const cartridges = {
      configurations: confsOf([this.environments, this.initTypes]),
      order: this.entriesOf(this.cartridgeOrder),
    };
    return { by: 'configuration', groups: [cartridges, { order: { by: 'id' } }] };
  }

  toConfig(): Omit<AssemblyConfig, 'id'> {
    const namesIn = (container: Subsets): string[] => [...container.byName.keys()];
    const cartridgeTypes = [...this.environments.items(), ...this.initTypes.items()];
    const own = this.subsets.map(({ conf }) => conf);
    for (const conf of confsOf(this.configurations)) if (!own.includes(conf)) this.plain.obtain(conf);
    const attributes = isMap(this.extraAttributes) ? [...this.extraAttributes] : [];
    return {
      inheritFrom: this.inheritances.map((inheritance) => inheritance.toInheritance()),
      hostTypes: Object.fromEntries(
        this.hostTypes
          .items()
          .map(({ name, inherited, flags, include, exclude }) => [name, { ...inherited, ...flags, include, exclude }]),
      ),
      environments: namesIn(this.environments),
      initTypes: namesIn(this.initTypes),
      cartridges: [...this.cartridges, ...cartridgeTypes.map(({ conf, include }) => ({ include, in: [conf] }))],
      configurations: Object.fromEntries(this.plain.items().map(({ name, include }) => [name, { include }])),
      force: this.forced,
      order: this.chosenOrder(),
      requires: this.jdk && { jdk: this.jdk },
      extraAttributes: Object.fromEntries(attributes.map((entry) => entry.map(textOf))),
    };
  }
}
