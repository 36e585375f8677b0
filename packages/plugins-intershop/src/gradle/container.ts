import { Closure, type GroovyObject, thrown, type Value } from '../groovy';
import { configure, DslObject, type Members } from './dsl-object';

/** With a closure these are methods of the container or of what surrounds it, and never the name of an item. */
const reserved =
  /^(each(WithIndex)?|collect(Many|Entries)?|find(All|IndexOf|Results?)?|any|every|inject|sort|toSorted|sum|count(By)?|groupBy|grep|with|afterEvaluate|evaluatedProject)$/;

/** Gradle's `NamedDomainObjectContainer`: a block under a new name makes an item. */
export class Container<Item extends GroovyObject> extends DslObject {
  readonly made = new Map<string, Item>();
  readonly actions: Closure[] = [];
  private openBlocks = 0;

  /** `existing` names the items that others have made. */
  constructor(
    readonly typeName: string,
    private readonly make: (name: string) => Item,
    private readonly existing: () => readonly string[] = () => [],
  ) {
    super();
  }

  protected get members(): readonly Members<never>[] {
    return containerMembers;
  }

  get itemNames(): string[] {
    return [...new Set([...this.existing(), ...this.made.keys()])];
  }

  find(name: string): Item | undefined {
    return this.made.get(name) ?? (this.existing().includes(name) ? this.item(name) : undefined);
  }

  item(name: string, block?: Closure, make = this.make): Item {
    const item = this.made.get(name) ?? this.add(name, make(name));
    this.openBlocks++;
    try {
      return configure(item, block);
    } finally {
      this.openBlocks--;
    }
  }

  private add(name: string, item: Item): Item {
    this.made.set(name, item);
    for (const action of this.actions) action.configure(item);
    return item;
  }

  /** Gradle gives them sorted by name. */
  override items(): Item[] {
    return this.itemNames.sort().map((name) => this.item(name));
  }

  override get(name: string): Value | undefined {
    return this.find(name) ?? super.get(name);
  }

  override call(name: string, args: Value[]): Value | undefined {
    const [block] = args;
    if (!(block instanceof Closure) || args.length > 1 || /^(all|matching|configure)$/.test(name))
      return super.call(name, args);
    // Within an item's block an unknown name is a mistake, where Gradle would make another item of it.
    const isItem = this.made.has(name) || (this.openBlocks === 0 && !reserved.test(name));
    return isItem ? this.item(name, block) : undefined;
  }
}

type AnyContainer = Container<GroovyObject>;

function required(self: AnyContainer, name: string, block?: Closure): GroovyObject {
  if (self.find(name)) return self.item(name, block);
  throw thrown('UnknownDomainObjectException', `${self.typeName} has no '${name}'.`);
}

const containerMembers: readonly Members<AnyContainer>[] = [
  {
    get: {
      names: (self) => self.itemNames.sort(),
      asMap: (self) => new Map(self.itemNames.sort().map((name) => [name, self.item(name)])),
    },
    methods: {
      'create|maybeCreate(text, closure?)': (self, name: string, block?: Closure) => self.item(name, block),
      'configure(closure)': configure,
      'findByName(text)': (self, name: string) => self.find(name),
      'getByName|getAt(text, closure?)': required,
      'matching(closure)': (self, test: Closure) => self.items().filter((item) => test.run(item)),
      'all(closure)'(self, action: Closure): void {
        for (const item of self.items()) action.configure(item);
        self.actions.push(action);
      },
    },
  },
];
