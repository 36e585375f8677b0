import { isAscii } from 'node:buffer';
import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, isAbsolute, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compare, textOf } from '../basics';
import { thrown } from '../exceptions';
import { callFrom, type Methods, methodNames } from '../methods';
import { unsupported } from '../position';
import { type Closure, GroovyObject, type Value } from '../values';
import { eachLine, linesOf } from './string-methods';

/** What scripts may do to the disk. */
export interface Disk {
  /** Where relative paths start. */
  readonly directory: string;
  /** False while a deployment is only planned. */
  mayWrite?: boolean;
  /** Hears of each file that a script reads or finds. */
  onRead?(path: string): void;
  /** Those that `systemProp.` entries define. */
  readonly systemProperties?: ReadonlyMap<string, string>;
}

/** By its byte-order mark, else UTF-8 if it is valid as such, else Latin-1. */
export function decode(bytes: Buffer): string {
  if (isAscii(bytes)) return bytes.toString('latin1');
  const mark = bytes.toString('hex', 0, 2);
  try {
    const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return bytes.toString('latin1');
  }
}

/** As `java.io.File` does, it drops doubled and final separators, and keeps `.` and `..`. */
function tidy(path: string): string {
  const single = sep === '/' ? path.replace(/\/\/+/g, '/') : path.replaceAll('/', sep).replace(/(?<=.)\\+/g, sep);
  return single.length > 1 && single.endsWith(sep) && !single.endsWith(`:${sep}`) ? single.slice(0, -1) : single;
}

export class GroovyFile extends GroovyObject {
  readonly typeName = 'File';
  readonly path: string;

  constructor(
    path: string,
    readonly disk: Disk,
  ) {
    super();
    this.path = tidy(path);
  }

  get absolute(): string {
    return resolve(this.disk.directory, this.path);
  }

  child(name: string): GroovyFile {
    return new GroovyFile(`${this.path}${sep}${name}`, this.disk);
  }

  stats(): Stats | undefined {
    try {
      const stats = statSync(this.absolute);
      if (stats.isFile()) this.disk.onRead?.(this.absolute);
      return stats;
    } catch {
      return undefined;
    }
  }

  bytes(): Buffer {
    if (!this.stats()?.isFile()) throw thrown('FileNotFoundException', `${this.absolute} (No such file)`);
    return readFileSync(this.absolute);
  }

  read(charset?: string): string {
    if (charset === undefined) return decode(this.bytes());
    return /^iso-?8859-1$/i.test(charset)
      ? this.bytes().toString('latin1')
      : new TextDecoder(charset).decode(this.bytes());
  }

  /** The path, once it is certain that it may be changed. */
  writable(): string {
    if (this.disk.mayWrite) return this.absolute;
    const advice = "Declare it under 'deployment', or change it in a task's doLast.";
    throw unsupported(`The script would change ${this.absolute} while the deployment is only planned.`, advice);
  }

  override call(name: string, args: Value[]): Value | undefined {
    return callFrom(fileMethods, this, name, args);
  }

  override set(name: string, value: Value): boolean {
    return name === 'text' && this.call('write', [textOf(value)]) !== undefined;
  }

  override names(): string[] {
    return methodNames(fileMethods);
  }

  override equals(other: Value): boolean {
    return other instanceof GroovyFile && other.path === this.path;
  }

  override compareTo(other: Value): number | undefined {
    return other instanceof GroovyFile ? compare(this.path, other.path) : undefined;
  }

  override text(): string {
    return this.path;
  }
}

function parentOf({ path }: GroovyFile): string | null {
  const end = path.lastIndexOf(sep);
  return end < 0 || path === sep ? null : path.slice(0, end || 1);
}

function absolutePath({ path, disk }: GroovyFile): string {
  return isAbsolute(path) ? path : tidy(`${disk.directory}${sep}${path}`);
}

function canonicalPath(file: GroovyFile): string {
  if (file.stats()) return realpathSync(file.absolute);
  const parent = resolve(file.absolute, '..');
  if (parent === file.absolute) return parent;
  return resolve(canonicalPath(new GroovyFile(parent, file.disk)), basename(file.absolute));
}

function childrenOf(folder: GroovyFile): GroovyFile[] | null {
  if (!folder.stats()?.isDirectory()) return null;
  const children = readdirSync(folder.absolute)
    .sort()
    .map((name) => folder.child(name));
  for (const child of children) child.stats();
  return children;
}

function eachChild(folder: GroovyFile, action: (child: GroovyFile) => unknown): void {
  const children = childrenOf(folder);
  if (!children) throw thrown('FileNotFoundException', folder.absolute);
  for (const child of children) action(child);
}

function recurse(folder: GroovyFile, action: Closure): void {
  eachChild(folder, (child) => {
    action.run(child);
    if (child.stats()?.isDirectory()) recurse(child, action);
  });
}

const fileMethods: Methods<GroovyFile> = {
  'getPath()': (self) => self.path,
  'getName()': (self) => basename(self.path),
  'getParent()': parentOf,
  'getParentFile()'(self): Value {
    const parent = parentOf(self);
    return parent === null ? null : new GroovyFile(parent, self.disk);
  },
  'getAbsolutePath()': absolutePath,
  'getAbsoluteFile()': (self) => new GroovyFile(absolutePath(self), self.disk),
  'getCanonicalPath()': canonicalPath,
  'getCanonicalFile()': (self) => new GroovyFile(canonicalPath(self), self.disk),
  'toURI()': (self) => pathToFileURL(self.absolute).href.replace('file:///', 'file:/'),
  'isAbsolute()': (self) => isAbsolute(self.path),
  'exists|canRead()': (self) => self.stats() !== undefined,
  'isFile()': (self) => self.stats()?.isFile() ?? false,
  'isDirectory()': (self) => self.stats()?.isDirectory() ?? false,
  'length|size()': (self) => BigInt(self.stats()?.size ?? 0),
  'getText(text?)': (self, charset?: string) => self.read(charset),
  'readLines(text?)': (self, charset?: string) => linesOf(self.read(charset)),
  'eachLine(closure)': (self, action: Closure) => eachLine(self.read(), action, 1),
  // A stream is only ever handed to something that reads it whole, so the file can stand for it.
  'newInputStream|newReader|newDataInputStream()': (self) => self,
  'withInputStream|withReader(closure)': (self, action: Closure) => action.run(self),
  'close()': () => null,
  'listFiles()': childrenOf,
  'list()': (self) => childrenOf(self)?.map(({ path }) => basename(path)),
  'eachFile(closure)': (self, action: Closure) => eachChild(self, (child) => action.run(child)),
  'eachDir(closure)': (self, action: Closure) =>
    eachChild(self, (child) => child.stats()?.isDirectory() && action.run(child)),
  'eachFileRecurse(closure)': recurse,
  'write|setText(text)': (self, text: string) => writeFileSync(self.writable(), text),
  'append|leftShift(text)'(self, text: string): Value {
    appendFileSync(self.writable(), text);
    return self;
  },
  'mkdirs()': (self) => mkdirSync(self.writable(), { recursive: true }) !== undefined,
  'delete()'(self): boolean {
    const path = self.writable();
    if (!self.stats() || childrenOf(self)?.length) return false;
    rmSync(path, { recursive: true });
    return true;
  },
};
