import { homedir, type as systemName, userInfo } from 'node:os';
import { delimiter, sep } from 'node:path';
import { compare, setOf, textOf } from '../basics';
import { exceptionParents, GroovyException } from '../exceptions';
import { callFrom, type HostMembers, hostObject, type Methods } from '../methods';
import { calculate, type Numeric, parseWhole } from '../numbers';
import { unsupported } from '../position';
import { Closure, GroovyClass, type GroovyMap, GroovyObject, type Value } from '../values';
import { type Disk, GroovyFile } from './file';
import { parseProperties } from './properties';
import { patternOf } from './regex';
import { StringBuilder } from './string-builder';
import { format, numberFrom } from './string-methods';
import { builtInTypes } from './types';
import { XmlNode } from './xml-node';
import { XmlText } from './xml-text';

export class Expando extends GroovyObject {
  readonly typeName = 'Expando';

  constructor(readonly values: GroovyMap) {
    super();
  }

  override get(name: string): Value {
    return name === 'properties' ? this.values : (this.values.get(name) ?? null);
  }

  override set(name: string, value: Value): boolean {
    this.values.set(name, value);
    return true;
  }

  override call(name: string, args: Value[]): Value | undefined {
    const member = this.values.get(name);
    return member instanceof Closure ? member.run(...args) : undefined;
  }
}

/** What a `Properties` has beyond a map. */
export const propertiesMethods: Methods<GroovyMap> = {
  'load(File)'(self, file: GroovyFile): void {
    for (const [key, value] of parseProperties(file.read())) self.set(key, value);
  },
};

const isWindows = process.platform === 'win32';
const newline = isWindows ? '\r\n' : '\n';

/** The JVM's own, such as `java.version`, have no answer here, and `null` would be a wrong one. */
function systemProperty(name: string, disk: Disk): string | null {
  const known: Readonly<Record<string, () => string | undefined>> = {
    'user.home': homedir,
    'user.name': () => userInfo().username,
    'user.dir': () => disk.directory,
    'os.name': () => ({ Windows_NT: 'Windows', Darwin: 'Mac OS X' })[systemName()] ?? systemName(),
    'line.separator': () => newline,
    'file.separator': () => sep,
    'path.separator': () => delimiter,
    'java.home': () => process.env.JAVA_HOME,
  };
  const value = Object.hasOwn(known, name) ? known[name]?.() : undefined;
  if (value === undefined && /^(java|os|user|file|sun)\./.test(name))
    throw unsupported(`There is no JVM, and so no system property '${name}'.`);
  return value ?? disk.systemProperties?.get(name) ?? null;
}

function system(disk: Disk): HostMembers {
  const read = (name: string, other: Value = null): Value => systemProperty(name, disk) ?? other;
  const environment = (): GroovyMap => new Map(Object.entries(process.env as Record<string, string>));
  const properties = hostObject('Properties', {
    methods: { 'get|getAt|getProperty(text, any?)': read },
    otherProperty: read,
  });
  return {
    get: { env: environment, lineSeparator: () => newline, properties: () => properties },
    methods: {
      'getenv()': environment,
      'getenv(text)': (name: string) => process.env[name],
      'getProperty(text, any?)': read,
      'lineSeparator()': () => newline,
    },
  };
}

const copyOfMap: Methods<Disk> = { 'new(map?)': (_, map?: GroovyMap) => new Map(map) };
const builder: Methods<Disk> = { 'new(text?)': (_, text: string = '') => new StringBuilder(text) };
const set: Methods<Disk> = { 'new(list?)': (_, items: Value[] = []) => setOf(items) };
const list: Methods<Disk> = { 'new(list?)': (_, items: Value[] = []) => [...items] };
const stream: Methods<Disk> = {
  'new(File)': (_, file: GroovyFile) => file,
  'new(text)': (disk, path: string) => new GroovyFile(path, disk),
};

const constructors: Readonly<Record<string, Methods<Disk>>> = {
  File: {
    'new(text)': (disk, path: string) => new GroovyFile(path, disk),
    'new(File, text)': (_, parent: GroovyFile, name: string) => parent.child(name),
    'new(text, text)': (disk, parent: string, name: string) => new GroovyFile(parent, disk).child(name),
  },
  FileInputStream: stream,
  FileReader: stream,
  StringBuilder: builder,
  StringBuffer: builder,
  ArrayList: list,
  LinkedList: list,
  HashSet: set,
  LinkedHashSet: set,
  HashMap: copyOfMap,
  LinkedHashMap: copyOfMap,
  Properties: { 'new()': () => new Map() },
  Expando: { 'new(map?)': (_, values?: GroovyMap) => new Expando(new Map(values)) },
  Node: {
    'new(Node, text, any?, any?)': (_, parent: XmlNode, name: string, ...rest: Value[]) =>
      XmlNode.of(parent, name, rest),
    'new(null, text, any?, any?)': (_, __: null, name: string, ...rest: Value[]) => XmlNode.of(null, name, rest),
  },
  XmlParser: {
    'new(flag...)': () =>
      hostObject('XmlParser', {
        methods: {
          'parse(File)': (file: GroovyFile) => new XmlText(file.read(), file.absolute).root,
          'parseText(text)': (text: string) => new XmlText(text, 'The text').root,
        },
      }),
  },
};

const statics: Readonly<Record<string, (disk: Disk) => HostMembers>> = {
  System: system,
  File: () => ({ get: { separator: () => sep, pathSeparator: () => delimiter } }),
  Closure: () => ({
    get: { OWNER_FIRST: () => 0, DELEGATE_FIRST: () => 1, OWNER_ONLY: () => 2, DELEGATE_ONLY: () => 3 },
  }),
  String: () => ({ methods: { 'valueOf(any)': textOf, 'format(text, any...)': format } }),
  Boolean: () => ({
    get: { TRUE: () => true, FALSE: () => false },
    methods: { 'valueOf|parseBoolean(any)': (value: Value) => textOf(value).toLowerCase() === 'true' },
  }),
  Integer: () => ({
    get: { MAX_VALUE: () => 2 ** 31 - 1, MIN_VALUE: () => -(2 ** 31) },
    methods: {
      'valueOf(int)': (value: number) => value,
      'valueOf|parseInt(text)': (text: string) => Number(numberFrom(parseWhole(text, 32))),
      'toString(int)': textOf,
    },
  }),
  Long: () => ({ methods: { 'valueOf|parseLong(text)': (text: string) => numberFrom(parseWhole(text, 64)) } }),
  Math: () => ({
    methods: {
      'max(int, int)': Math.max,
      'min(int, int)': Math.min,
      'abs(int)': (value: Numeric) => (compare(value, 0) < 0 ? calculate('-', 0, value) : value),
    },
  }),
  Pattern: () => ({ methods: { 'compile(text)': patternOf, 'quote(text)': (text: string) => `\\Q${text}\\E` } }),
  Matcher: () => ({ methods: { 'quoteReplacement(text)': (text: string) => text.replace(/[\\$]/g, '\\$&') } }),
};

const exception: Methods<string> = {
  'new(text?, any?)': (type, message?: string, cause?: Value) => new GroovyException(type, message ?? null, cause),
};

/** A class of Java or Groovy, by its simple name. */
export function standardClass(name: string, disk: Disk): GroovyClass | undefined {
  if (Object.hasOwn(exceptionParents, name))
    return new GroovyClass(name, (args) => callFrom(exception, name, 'new', args));
  const make = Object.hasOwn(constructors, name) ? constructors[name] : undefined;
  const members = Object.hasOwn(statics, name) ? statics[name] : undefined;
  if (!make && !members && !builtInTypes.has(name)) return undefined;
  return new GroovyClass(
    name,
    make && ((args) => callFrom(make, disk, 'new', args)),
    members && hostObject(name, members(disk)),
  );
}
