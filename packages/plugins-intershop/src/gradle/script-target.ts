import { mkdirSync, rmSync } from 'node:fs';
import {
  type Closure,
  callMethod,
  findProperty,
  flatten,
  GroovyClass,
  GroovyFile,
  type GroovyMap,
  type GroovyObject,
  getProperty,
  here,
  hostObject,
  Instance,
  textOf,
  unsupported,
  type Value,
} from '../groovy';
import { configure, type Members } from './dsl-object';
import { Extensible } from './extensible';
import { currentOrigin, type Invocation } from './invocation';
import { RepositoryHandler } from './repositories';
import { fileOf } from './values';

/** What a script runs against: Gradle itself, the settings or a project. */
export abstract class ScriptTarget extends Extensible {
  readonly applied = new Set<string>();

  constructor(
    readonly invocation: Invocation,
    public directory: GroovyFile = invocation.directory,
  ) {
    super();
  }

  /** Returns whether it is one of the vendor's that Stowline has. */
  protected abstract applyKnown(plugin: string): boolean;

  apply(plugin: Value): void {
    const name = plugin instanceof GroovyClass ? plugin.simpleName : textOf(plugin);
    if (this.applied.has(name)) return;
    this.applied.add(name);
    const own = plugin instanceof GroovyClass ? plugin.construct?.([]) : undefined;
    if (own instanceof Instance) callMethod(own, 'apply', [this]);
    else if (!this.applyKnown(name)) throw unsupported(`Stowline has no plugin '${name}' for ${this.typeName}.`);
  }

  file(path: Value): GroovyFile {
    return fileOf(path, this.directory);
  }

  override get(name: string): Value | undefined {
    const own = super.get(name);
    return own === undefined ? this.invocation.property(name) : own;
  }

  /** A property from a file or the command line is an extra property, and so can be assigned. */
  override set(name: string, value: Value): boolean {
    if (super.set(name, value)) return true;
    if (this.invocation.property(name) !== undefined) this.addExtra(name, value);
    return this.extras.has(name);
  }
}

function apply(self: ScriptTarget, options: GroovyMap): void {
  const to = options.get('to') ?? self;
  if (!(to instanceof ScriptTarget)) throw unsupported('Scripts can be applied only to projects, settings and gradle.');
  for (const [key, value] of options) {
    if (key === 'plugin' || key === 'type') to.apply(value);
    else if (key === 'from') self.invocation.runLocal(self.file(value), to, currentOrigin());
    else if (key !== 'to') throw unsupported(`Stowline knows no 'apply ${textOf(key)}:'.`);
  }
}

/** As SLF4J does, it fills each `{}` with the next argument. */
function logger({ invocation: { reporter } }: ScriptTarget): GroovyObject {
  const at =
    (level: 'info' | 'warn' | 'debug') =>
    (message: Value, ...values: Value[]): void =>
      reporter?.[level](
        textOf(message).replace(/\{\}/g, (mark) => (values.length ? textOf(values.shift() ?? null) : mark)),
      );
  return hostObject('logger', {
    methods: {
      'lifecycle|quiet(any, any...)': at('info'),
      'warn|error(any, any...)': at('warn'),
      'info|debug|trace(any, any...)': at('debug'),
    },
  });
}

/** The class path is passed over: a class that only a jar has is refused where a script names it. */
function scriptHandler({ invocation }: ScriptTarget): GroovyObject {
  const passedOver = (name: string): GroovyObject =>
    hostObject(name, { methods: { 'classpath|all(any...)': () => null } });
  const file = new GroovyFile(here().source?.file ?? '', invocation.disk);
  return hostObject('buildscript', {
    get: {
      sourceFile: () => file,
      repositories: () => new RepositoryHandler(invocation, true),
      dependencies: () => passedOver('dependencies'),
      configurations: () => passedOver('configurations'),
    },
  });
}

function properties(self: ScriptTarget): GroovyObject {
  const read = (name: string): Value => self.get(name) ?? null;
  return hostObject('properties', {
    methods: {
      'get|getAt(text, any?)': (name: string, other: Value = null) => read(name) ?? other,
      'containsKey(text)': (name: string) => self.get(name) !== undefined,
    },
    otherProperty: read,
  });
}

export const scriptMembers: Members<ScriptTarget> = {
  get: { logger, properties, buildscript: scriptHandler, initscript: scriptHandler },
  methods: {
    'apply(map)': apply,
    'file(any)': (self, path: Value) => self.file(path),
    'uri(any)': (self, path: Value) => (/^\w\w+:/.test(textOf(path)) ? textOf(path) : self.file(path).absolute),
    'println|print(any?)': ({ invocation }, text: Value = '') => invocation.reporter?.info(textOf(text)),
    'hasProperty(text)': (self, name: string) => findProperty(self, name) !== undefined,
    'findProperty(text)': (self, name: string) => findProperty(self, name),
    'property(text)': (self, name: string) => getProperty(self, name),
    'configure(list, closure)': (_, all: GroovyObject[], block: Closure) => all.map((one) => configure(one, block)),
    'mkdir(any)'(self, path: Value): Value {
      mkdirSync(self.file(path).writable(), { recursive: true });
      return self.file(path);
    },
    'delete(any...)'(self, ...paths: Value[]): boolean {
      const found = flatten(paths)
        .map((path) => self.file(path))
        .filter((file) => file.writable() && file.stats());
      for (const { absolute } of found) rmSync(absolute, { recursive: true });
      return found.length > 0;
    },
  },
};
