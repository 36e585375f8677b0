import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve, sep } from 'node:path';
import type { Reporter } from 'stowline';
import {
  type Disk,
  decode,
  type GroovyClass,
  GroovyFile,
  type GroovyObject,
  here,
  hostObject,
  parseGroovy,
  parseProperties,
  runGroovy,
  type Source,
  unsupported,
} from '../groovy';

/** Whose script it is. The deployment blocks of each run in this order. */
export type Role = 'component' | 'plugin' | 'assembly' | 'operator';

export interface ScriptOrigin {
  readonly role: Role;
  /** What to do about a line that Stowline cannot run. */
  readonly wayOut: string;
}

/** For bundles, which must carry them. */
export const filesRead = new Set<string>();
export const homeFilesRead = new Set<string>();

export function gradleHome(): string {
  return resolve(process.env.GRADLE_USER_HOME || join(homedir(), '.gradle'));
}

/** The origin of the script that is running. */
export function currentOrigin(source: Source | undefined = here().source): ScriptOrigin {
  return { role: 'operator', wayOut: '', ...source };
}

/** One run of Gradle's: the properties, the disk and the classes that its scripts share. */
export class Invocation {
  readonly disk: Disk;
  readonly directory: GroovyFile;
  /** Missing while the config is read, as the scripts run again once there are projects. */
  reporter: Reporter | undefined;
  /** Set for a first look, which skips what fails. */
  onSkip: ((error: unknown) => void) | undefined;
  /** Gives the classes of Gradle and of the vendor. */
  hostClass: (name: string) => GroovyClass | undefined = () => undefined;
  private readonly stored = new Map<string, string>();
  private readonly systemProperties = new Map<string, string>();
  private readonly classes = new Map<string, GroovyClass | undefined>();

  constructor(
    directory: string,
    private readonly given: Readonly<Record<string, string | undefined>>,
  ) {
    const home = gradleHome() + sep;
    const isOfHome = (path: string): boolean => path.startsWith(home) && !path.startsWith(directory + sep);
    const onRead = (path: string): void => void (isOfHome(path) ? homeFilesRead : filesRead).add(path);
    this.disk = { directory, onRead, systemProperties: this.systemProperties };
    this.directory = new GroovyFile(directory, this.disk);
    this.readProperties(directory);
  }

  /** Later files win. */
  readProperties(folder: string): void {
    const file = new GroovyFile(join(folder, 'gradle.properties'), this.disk);
    if (!file.stats()?.isFile()) return;
    for (const [name, value] of parseProperties(file.read())) {
      this.stored.set(name, value);
      if (name.startsWith('systemProp.')) this.systemProperties.set(name.slice('systemProp.'.length), value);
    }
  }

  property(name: string): string | undefined {
    const given: unknown = this.given[name];
    if (typeof given === 'string') return given;
    return process.env[`ORG_GRADLE_PROJECT_${name}`] ?? this.stored.get(name);
  }

  /** Runs a module's script, which is no file of the operator's. */
  run(file: string, target: GroovyObject, origin: ScriptOrigin, onClass?: (type: GroovyClass) => void): void {
    const program = parseGroovy(decode(readFileSync(file)), { ...origin, file });
    runGroovy(program, {
      target,
      disk: this.disk,
      findClass: (name) => this.findClass(name),
      onClass,
      isLenient: this.onSkip !== undefined,
      onSkip: this.onSkip,
    });
  }

  /** Runs a local script, and notes that it was read. */
  runLocal(file: GroovyFile, target: GroovyObject, origin: ScriptOrigin): void {
    if (!file.stats()?.isFile()) throw unsupported(`The script ${file.absolute} does not exist.`, 'Check its path.');
    this.run(file.absolute, target, origin);
  }

  private findClass(name: string): GroovyClass | undefined {
    if (!this.classes.has(name)) this.classes.set(name, this.hostClass(name) ?? this.compileClass(name));
    return this.classes.get(name);
  }

  private compileClass(name: string): GroovyClass | undefined {
    const file = join(this.disk.directory, 'buildSrc/src/main/groovy', `${name.replaceAll('.', '/')}.groovy`);
    if (!existsSync(file)) return undefined;
    this.disk.onRead?.(file);
    const declared: GroovyClass[] = [];
    this.run(file, hostObject('a class file', {}), currentOrigin(), (type) => declared.push(type));
    return declared.find(({ simpleName }) => `.${name}`.endsWith(`.${simpleName}`));
  }
}
