import {
  type Closure,
  type GroovyClass,
  type GroovyObject,
  hostObject,
  thrown,
  unsupported,
  type Value,
} from '../groovy';
import { DslObject, type Members } from './dsl-object';

/** What scripts have added through `ext` and `extensions`. */
export type Extras = Map<string, Value>;

class ExtraProperties extends DslObject {
  readonly typeName = 'ext';

  constructor(readonly owner: Extensible) {
    super();
  }

  protected get members(): readonly Members<never>[] {
    return extraMembers;
  }

  override get(name: string): Value | undefined {
    const extra = this.owner.extra(name);
    return extra === undefined ? super.get(name) : extra;
  }

  override set(name: string, value: Value): boolean {
    this.owner.addExtra(name, value);
    return true;
  }

  protected override takesCall(): boolean {
    return false;
  }
}

const extraMembers: readonly Members<ExtraProperties>[] = [
  {
    get: { properties: ({ owner }) => new Map(owner.extras) },
    methods: {
      'has(text)': ({ owner }, name: string) => owner.extras.has(name),
      'get(text)': (self, name: string) => (self.owner.extras.has(name) ? self.get(name) : missing(name)),
      'set(text, any)': ({ owner }, name: string, value: Value) => owner.addExtra(name, value),
    },
  },
];

function missing(name: string): never {
  throw thrown('MissingPropertyException', `There is no property or extension '${name}'.`);
}

function extensionsOf(owner: Extensible): GroovyObject {
  const add = (name: string, value: Value): Value => {
    owner.addExtra(name, value);
    return value;
  };
  return hostObject('extensions', {
    get: { extraProperties: () => new ExtraProperties(owner) },
    methods: {
      'add(text, any)': add,
      'create(text, class, any...)'(name: string, type: GroovyClass, ...args: Value[]): Value {
        const made = type.construct?.(args);
        if (made === undefined) throw unsupported(`Stowline cannot make a ${type.simpleName}.`);
        return add(name, made);
      },
      'findByName(text)': (name: string) => owner.get(name),
      'getByName(text)': (name: string) => owner.get(name) ?? missing(name),
      'configure(text, closure)': (name: string, block: Closure) => block.configure(owner.get(name) ?? missing(name)),
    },
    otherProperty: (name) => owner.extras.get(name),
  });
}

/** Gradle's `ExtensionAware`. */
export abstract class Extensible extends DslObject {
  constructor(readonly extras: Extras = new Map()) {
    super();
  }

  extra(name: string): Value | undefined {
    return this.extras.get(name);
  }

  addExtra(name: string, value: Value): void {
    this.extras.set(name, value);
  }

  override get(name: string): Value | undefined {
    if (name === 'ext') return new ExtraProperties(this);
    if (name === 'extensions') return extensionsOf(this);
    const own = super.get(name);
    return own === undefined ? this.extras.get(name) : own;
  }

  override set(name: string, value: Value): boolean {
    if (super.set(name, value)) return true;
    if (this.extras.has(name)) this.addExtra(name, value);
    return this.extras.has(name);
  }

  override names(): string[] {
    return [...super.names(), ...this.extras.keys()];
  }
}
