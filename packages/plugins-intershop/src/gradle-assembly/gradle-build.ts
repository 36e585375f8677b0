import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Assembly, AssemblySources } from 'stowline';
import { Gradle } from '../gradle/gradle-object';
import { Invocation } from '../gradle/invocation';
import {
  at,
  type Closure,
  GroovyFile,
  type GroovyObject,
  here,
  hostObject,
  type Program,
  parseGroovy,
  runGroovy,
  textOf,
  thrown,
  type Value,
} from '../groovy';
import { textsOf } from './notation';
import { GradleProject } from './project';
import { hooks, selectStatements } from './select-statements';
import { projectProperties, repositoriesOf, textIn } from './surroundings';
import { attempt, UnknownValue } from './unknown-value';
import { VersionProviders } from './version-providers';

const wayOut = 'Rewrite the line, or define the assembly in an assembly.config.ts beside build.gradle.';
const coordinates = ['ext', 'group', 'version'];
const ofProjects = [
  ...coordinates,
  ...['buildDir', 'apply', 'repositories', 'versionRecommendation', 'versioning', 'assemblyBuild'],
  ...['allprojects', 'subprojects', 'afterEvaluate', 'project', 'println', 'logger'],
];
const ofAssemblies = ['assembly', 'configurations', 'dependencies'];

export interface BuildRequest {
  readonly file: string;
  /** From `-P`. */
  readonly properties: Readonly<Record<string, string | undefined>>;
  /** Without it, the block `assembly` is left out. */
  readonly find?: (notation: string, build: GradleBuild) => Assembly;
}

/** The folder of the nearest `settings.gradle`, unless that is a deployment's or one of a single project above. */
function rootOf(directory: string): string {
  for (let folder = directory; folder !== dirname(folder); folder = dirname(folder)) {
    if (!existsSync(join(folder, 'settings.gradle'))) continue;
    const settings = textIn(join(folder, 'settings.gradle'));
    return /\binclude\b/.test(settings) && !/\bdeploymentBootstrap\b/.test(settings) ? folder : directory;
  }
  return directory;
}

/** One run of the scripts that make up an assembly's build: the root project's, then its own. */
export class GradleBuild {
  readonly gradle: Gradle;
  readonly root: GradleProject;
  readonly project: GradleProject;
  readonly versions = new VersionProviders();
  /** By file: each thing that was not run, with the first line that has it. */
  readonly passedOver = new Map<string, Map<string, number>>();
  readonly printed: string[] = [];
  private readonly projects = new Map<string, GradleProject>();
  private readonly subprojectBlocks: Closure[] = [];
  private readonly evaluated = new Set<GradleProject>();
  private readonly read: ReadonlySet<string>;

  constructor(private readonly request: BuildRequest) {
    this.read = new Set([...ofProjects, ...(request.find ? ofAssemblies : [])]);
    const directory = dirname(request.file);
    const rootDirectory = rootOf(directory);
    this.gradle = new Gradle(
      new Invocation(directory, projectProperties([rootDirectory, directory], request.properties)),
    );
    this.root = new GradleProject(this, rootDirectory, projectProperties([rootDirectory], request.properties));
    this.projects.set(rootDirectory, this.root);
    this.project = this.projectAt(directory);
  }

  run(): this {
    const { root, project, request } = this;
    if (/\brootProject\.name\b/.test(this.settings)) this.runSettings('rootProject');
    this.gradle.runInitScripts(wayOut);
    this.gradle.fire('rootProject', root);
    for (const one of new Set([root, project])) this.gradle.fire('allprojects', one);
    for (const one of new Set([root, project])) {
      this.gradle.fire('beforeProject', one);
      const file = one === project ? request.file : join(one.directory, 'build.gradle');
      this.evaluated.add(one);
      if (existsSync(file)) this.runScript(file, one);
      for (const block of one.afterEvaluate) block.configure(one);
      this.gradle.fire('afterProject', one);
    }
    // A company's plugin would make this call for a project that names no repository.
    if ([project, root].every(({ repositories }) => repositories.list().length === 0))
      this.gradle.call('injectRepositories', [project.repositories, project.get('configurations') ?? null]);
    return this;
  }

  private get settings(): string {
    const text = textIn(join(this.root.directory, 'settings.gradle'));
    // Intershop's template hands its list to `include` as an array, which the interpreter lacks.
    return /\bdeploymentBootstrap\b/.test(text) ? '' : text.replace(/\.toArray\(new [\w.]+\[0]\)/g, '');
  }

  /** Gives the paths of the projects that it includes. */
  private runSettings(what: 'rootProject' | 'include'): string[] {
    const { root } = this;
    const included: string[] = [];
    const rootProject = hostObject('ProjectDescriptor', {
      get: { name: () => root.name },
      set: { name: (name) => Object.assign(root, { name: textOf(name) }) },
    });
    const folder = (): Value => new GroovyFile(root.directory, root.disk);
    const target: GroovyObject = hostObject('Settings', {
      get: { rootProject: () => rootProject, settings: () => target, rootDir: folder, settingsDir: folder },
      methods: {
        'include(any...)': (...paths: Value[]) => void included.push(...textsOf(paths)),
        [`${hooks.attempt}(closure)`]: attempt,
        [`${hooks.isKnown}(any)`]: (value: Value) => !(value instanceof UnknownValue),
      },
      otherProperty: (name) => root.properties[name],
    });
    const program = parseGroovy(this.settings, { file: join(root.directory, 'settings.gradle'), wayOut });
    runGroovy(selectStatements(program, { read: new Set([what]), passOver() {} }), { target, disk: root.disk });
    return included;
  }

  private parse(file: string): Program {
    if (!existsSync(file)) throw thrown('FileNotFoundException', `There is no script ${file}.`);
    return parseGroovy(textIn(file), { file, wayOut });
  }

  runScript(file: string, project: GradleProject): void {
    const selected = selectStatements(this.parse(file), {
      read: this.read,
      ignored: new Set(ofAssemblies.filter((name) => !this.read.has(name))),
      passOver: (what, line) => this.passOver(what, file, line),
    });
    runGroovy(selected, { target: project, disk: project.disk });
  }

  /** Of another project's script, only its group and version count. */
  evaluateCoordinates(project: GradleProject): void {
    const file = join(project.directory, 'build.gradle');
    if (this.evaluated.has(project) || !/^\s*(project\.)?(group|version)\b/m.test(textIn(file))) return;
    this.evaluated.add(project);
    const selected = selectStatements(this.parse(file), { read: new Set(coordinates), passOver() {} });
    runGroovy(selected, { target: project, disk: project.disk });
  }

  private projectAt(directory: string): GradleProject {
    const known = this.projects.get(directory);
    if (known) return known;
    const properties = projectProperties([this.root.directory, directory], this.request.properties);
    const project = new GradleProject(this, directory, properties, this.root);
    this.projects.set(directory, project);
    for (const block of this.subprojectBlocks) block.configure(project);
    return project;
  }

  findProject(path: string, from: GradleProject): GradleProject | undefined {
    const directory = resolve((path.startsWith(':') ? this.root : from).directory, ...path.split(':'));
    return statSync(directory, { throwIfNoEntry: false })?.isDirectory() ? this.projectAt(directory) : undefined;
  }

  subprojects(): GradleProject[] {
    const paths = this.runSettings('include').sort();
    return paths.map((path) => this.projectAt(resolve(this.root.directory, ...path.split(':'))));
  }

  /** A project comes into being when it is named, and gets the earlier blocks then. */
  forSubprojects(block: Closure): void {
    const known = [...this.projects.values()].filter((project) => project !== this.root);
    this.subprojectBlocks.push(block);
    for (const project of known) block.configure(project);
  }

  find(notation: string): Assembly {
    if (this.request.find) return this.request.find(notation, this);
    throw thrown('IllegalStateException', `${notation} is read only when the assembly is built.`);
  }

  passOver(what: string, file = here().source?.file ?? this.request.file, line = here().line): void {
    const lines = this.passedOver.get(file) ?? new Map<string, number>();
    this.passedOver.set(file, lines.has(what) ? lines : lines.set(what, line));
  }

  say(message: string): void {
    this.printed.push(message);
  }

  /** Does `work` on behalf of the whole script. */
  within<Result>(work: () => Result): Result {
    return at({ source: { file: this.request.file, wayOut }, line: 0 }, work);
  }

  sources(): AssemblySources {
    const { project, root, versions } = this;
    const named = (prefix: string): Record<string, string> =>
      Object.fromEntries(
        Object.entries(project.textProperties()).flatMap(([name, value]) =>
          name.startsWith(prefix) && value ? [[name.slice(prefix.length), value]] : [],
        ),
      );
    const repositories = this.within(() =>
      repositoriesOf([project, root].map(({ directory, repositories }) => [directory, repositories.list()])),
    );
    return {
      repositories: repositories.length > 0 ? repositories : undefined,
      versions: { ...versions.versions, ...named('version.') },
      versionFilters: { ...versions.filters, ...named('filter.') },
    };
  }
}
