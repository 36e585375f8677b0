import { basename, relative, resolve, sep } from 'node:path';
import { RepositoryHandler } from '../gradle/repositories';
import {
  Closure,
  type Disk,
  flatten,
  GroovyFile,
  type GroovyMap,
  GroovyObject,
  hostObject,
  textOf,
  thrown,
  unsupported,
  type Value,
} from '../groovy';
import { AssemblyExtension } from './assembly-extension';
import { BuildExtension } from './build-extension';
import type { GradleBuild } from './gradle-build';
import { namedArguments } from './notation';
import { type PluginKind, pluginKindOf } from './plugins';
import { hooks } from './select-statements';
import { Subset } from './subsets';
import { attempt, UnknownValue } from './unknown-value';

type Properties = Readonly<Record<string, string | undefined>>;

/** The block `ext`. */
class ExtraProperties extends GroovyObject {
  readonly typeName = 'ExtraPropertiesExtension';

  constructor(readonly values: Map<string, Value>) {
    super();
  }

  override get(name: string): Value | undefined {
    return this.values.get(name);
  }

  override set(name: string, value: Value): boolean {
    this.values.set(name, value);
    return true;
  }

  override call(name: string, [key, value, ...rest]: Value[]): Value | undefined {
    if (typeof key !== 'string' || rest.length > 0) return undefined;
    if (name === 'set' && value !== undefined) return this.set(key, value) && null;
    return name === 'has' ? this.values.has(key) : name === 'get' ? this.get(key) : undefined;
  }
}

/** A project of Gradle's, as far as an assembly's build needs one. */
export class GradleProject extends GroovyObject {
  readonly typeName = 'Project';
  readonly disk: Disk;
  readonly plugins = new Set<PluginKind>();
  readonly afterEvaluate: Closure[] = [];
  readonly repositories: RepositoryHandler;
  readonly assemblyBuild: BuildExtension;
  name: string;
  buildDirectory: GroovyFile;
  /** From `configurations.all`. */
  readonly everywhere = { exclude: [] as GroovyMap[], force: [] as Value[] };
  private readonly coordinates: { group?: Value; version?: Value } = {};
  private readonly extra: ExtraProperties;
  private readonly members: GroovyObject;
  private extension: AssemblyExtension | undefined;

  constructor(
    private readonly build: GradleBuild,
    readonly directory: string,
    readonly properties: Properties,
    private readonly parent?: GradleProject,
  ) {
    super();
    this.name = basename(directory);
    this.disk = { ...build.gradle.invocation.disk, directory };
    this.repositories = new RepositoryHandler(build.gradle.invocation);
    this.buildDirectory = this.file('build');
    this.extra = new ExtraProperties(new Map(Object.entries(properties).map(([name, value]) => [name, value ?? null])));
    this.assemblyBuild = new BuildExtension({
      file: (path) => this.file(path),
      buildDirectory: () => this.buildDirectory,
      properties: () => this.textProperties(),
      module: () => this.module,
      passOver: (what) => build.passOver(what),
    });
    this.members = this.makeMembers();
  }

  file(path: Value): GroovyFile {
    const written = path instanceof GroovyFile ? path.path : textOf(path);
    return new GroovyFile(resolve(this.directory, written), this.disk);
  }

  /** With those that `ext` has set. */
  textProperties(): Properties {
    const texts = [...this.extra.values].filter(([, value]) => typeof value === 'string' || typeof value === 'boolean');
    return {
      ...this.parent?.textProperties(),
      ...Object.fromEntries(texts.map(([name, value]) => [name, `${value}`])),
    };
  }

  get hasAssembly(): boolean {
    return this.extension !== undefined || this.plugins.size > 0;
  }

  get assembly(): AssemblyExtension {
    if (this.extension) return this.extension;
    this.extension = new AssemblyExtension({
      find: (notation) => this.build.find(notation),
      file: (path) => this.file(path),
      has: (name) => this.get(name) !== undefined,
      passOver: (what) => this.build.passOver(what),
    });
    // Without a plugin that is known here, a company's own has applied Intershop's.
    if (this.plugins.size === 0 || this.plugins.has('shop')) this.extension.addUsualSubsets();
    return this.extension;
  }

  /** The property of the same name stands in for one that a plugin would work out. */
  private coordinate(key: 'group' | 'version'): Value | undefined {
    const value = this.coordinates[key];
    return value === undefined || value instanceof UnknownValue ? (this.properties[key] ?? value) : value;
  }

  get module(): string {
    const group = this.coordinate('group');
    if (group !== undefined) return `${textOf(group)}:${this.name}`;
    throw unsupported(`The project '${this.name}' has no group.`, "Set 'group' in build.gradle, or pass -P group=….");
  }

  get revision(): string | undefined {
    const version = this.coordinate('version');
    return version === undefined || version instanceof UnknownValue ? undefined : textOf(version);
  }

  private get path(): string {
    return `:${relative(this.build.root.directory, this.directory).split(sep).join(':')}`;
  }

  private findExtra(name: string): Value | undefined {
    const own = this.extra.get(name);
    return own === undefined ? this.parent?.findExtra(name) : own;
  }

  private applyPlugin(plugin: Value): void {
    const kind = pluginKindOf(textOf(plugin));
    if (kind === 'shop' && !this.plugins.has('shop') && this.plugins.size > 0) this.extension?.addUsualSubsets();
    if (kind) this.plugins.add(kind);
    else this.build.passOver(`the plugin ${textOf(plugin)}`);
  }

  private apply(options: GroovyMap): void {
    const { plugin, from } = namedArguments('apply', options, ['plugin', 'from']);
    if (plugin !== undefined) this.applyPlugin(plugin);
    if (from === undefined) return;
    if (typeof from === 'string' && /^https?:/i.test(from)) this.build.passOver('a script from a URL');
    else this.build.runScript(this.file(from).absolute, this);
  }

  private makeConfigurations(): GroovyObject {
    const named = (name: string): Subset => new Subset('Configuration', name);
    const resolutionStrategy = hostObject('ResolutionStrategy', {
      methods: { 'force(any...)': (...modules: Value[]) => void this.everywhere.force.push(...flatten(modules)) },
    });
    const each = hostObject('Configuration', {
      get: { resolutionStrategy: () => resolutionStrategy },
      methods: { 'exclude(map)': (rule: GroovyMap) => void this.everywhere.exclude.push(rule) },
    });
    return hostObject('ConfigurationContainer', {
      methods: {
        'getByName|getAt|create|maybeCreate(text)': named,
        'all(closure)': (block: Closure) => block.configure(each),
      },
      otherProperty: named,
    });
  }

  private makeDependencies(): GroovyObject {
    const add = (conf: string, args: Value[]): Value | undefined =>
      this.isConf(conf) ? this.assembly.include(conf, args) : undefined;
    return hostObject('DependencyHandler', {
      methods: { 'add(text, any...)': (conf: string, ...args: Value[]) => add(conf, args) },
      otherMethod: add,
    });
  }

  private isConf(conf: string): boolean {
    return this.hasAssembly && this.assembly.hasConf(conf);
  }

  private makeMembers(): GroovyObject {
    const { build } = this;
    const say = (...parts: Value[]): void => build.say(parts.map(textOf).join(' '));
    const logger = hostObject('Logger', {
      methods: { 'lifecycle|quiet|warn|error(any...)': say, 'info|debug(any...)': () => null },
    });
    const [configurations, dependencies] = [this.makeConfigurations(), this.makeDependencies()];
    const find = (path: string): GradleProject | undefined => build.findProject(path, this);
    return hostObject('Project', {
      get: {
        name: () => this.name,
        path: () => this.path,
        group: () => this.coordinate('group') ?? '',
        version: () => this.coordinate('version') ?? 'unspecified',
        project: () => this,
        parent: () => this.parent ?? null,
        rootProject: () => build.root,
        subprojects: () => (this.parent ? [] : build.subprojects()),
        projectDir: () => this.file('.'),
        rootDir: () => build.root.file('.'),
        buildDir: () => this.buildDirectory,
        properties: () => new Map(Object.entries(this.textProperties()) as [string, string][]),
        logger: () => logger,
        gradle: () => build.gradle,
        repositories: () => this.repositories,
        ext: () => this.extra,
        configurations: () => configurations,
        dependencies: () => dependencies,
        assembly: () => this.assembly.object,
        assemblyBuild: () => this.assemblyBuild.object,
        versionRecommendation: () => build.versions.recommendation(this.file('.'), (what) => build.passOver(what)),
        versioning: () => build.versions.versioning((name) => this.textProperties()[name]),
      },
      set: {
        group: (group) => Object.assign(this.coordinates, { group }),
        version: (version) => Object.assign(this.coordinates, { version }),
        buildDir: (path) => Object.assign(this, { buildDirectory: this.file(path) }),
      },
      methods: {
        'file(any)': (path: Value) => this.file(path),
        'uri(any)': (path: Value) => (typeof path === 'string' && /^\w\w+:/.test(path) ? path : this.file(path)),
        'apply(map)': (options: GroovyMap) => this.apply(options),
        'println(any?)': say,
        'hasProperty(text)': (name: string) => this.get(name) !== undefined,
        'findProperty(text)': (name: string) => this.get(name),
        'property(text)': (name: string) => this.get(name) ?? this.fail(`There is no property '${name}'.`),
        'findProject(text)': find,
        'project(text, closure?)': (path: string, block?: Closure) => {
          const project = find(path);
          if (!project) throw thrown('UnknownProjectException', `There is no project '${path}'.`);
          block?.configure(project);
          return project;
        },
        'evaluationDependsOn|evaluationDependsOnChildren(text?)': () => null,
        'afterEvaluate(closure)': (block: Closure) => void this.afterEvaluate.push(block),
        'repositories(closure)': (block: Closure) => block.configure(this.repositories),
        'subprojects(closure)': (block: Closure) => void (this.parent || build.forSubprojects(block)),
        'allprojects(closure)': (block: Closure) => {
          block.configure(this);
          if (!this.parent) build.forSubprojects(block);
        },
        [`${hooks.attempt}(closure)`]: attempt,
        [`${hooks.isKnown}(any)`]: (value: Value) => !(value instanceof UnknownValue),
        [`${hooks.isConf}(text)`]: (conf: string) => {
          if (!this.isConf(conf)) build.passOver(`dependencies of ${conf}`);
          return this.isConf(conf);
        },
        [`${hooks.notation}()`]: () => {
          build.evaluateCoordinates(this);
          return [this.module, this.revision].filter(Boolean).join(':');
        },
      },
    });
  }

  private fail(message: string): never {
    throw thrown('MissingPropertyException', message);
  }

  override get(name: string): Value | undefined {
    const own = this.members.get(name);
    return own === undefined ? this.findExtra(name) : own;
  }

  override set(name: string, value: Value): boolean {
    return this.members.set(name, value) || (this.findExtra(name) !== undefined && this.extra.set(name, value));
  }

  override call(name: string, args: Value[]): Value | undefined {
    const own = this.members.call(name, args);
    const extra = own === undefined ? this.findExtra(name) : undefined;
    return extra instanceof Closure ? extra.run(...args) : own;
  }

  override names(): string[] {
    return [...this.members.names(), ...this.extra.values.keys()];
  }

  override equals(other: Value): boolean {
    return other === this;
  }

  override text(): string {
    return `project '${this.path}'`;
  }
}
