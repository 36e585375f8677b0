import type { Project } from 'stowline';
import {
  type Closure,
  type GroovyClass,
  type GroovyMap,
  type GroovyObject,
  hostObject,
  thrown,
  type Value,
} from '../../groovy';
import type { Build } from '../build';
import { CopySpec } from '../deployment/copy-spec';
import { DeploymentBlock } from '../deployment/deployment-block';
import { treeMembers } from '../deployment/file-trees';
import { configure, type Members } from '../dsl-object';
import { RepositoryHandler } from '../repositories';
import { ScriptTarget, scriptMembers } from '../script-target';
import { moduleIdObject } from '../settings/host-types';
import { SettingsBlock } from './blocks';
import { componentPlugins, fromThisLine, inertPlugins, rootPlugins } from './plugins';
import { Settled } from './settled';
import { blocks } from './shapes';
import { Target } from './target';
import { createTask, GradleTask, standardTasks, taskContainer } from './tasks';

/** Gradle's `Project`, with the vendor's extensions. */
export class GradleProject extends ScriptTarget {
  readonly typeName = 'Project';
  readonly settled = new Settled(this.invocation.directory);
  readonly target = new Target(this);
  readonly ownTasks = new Map<string, GradleTask>();
  hasBegun = false;
  hasScript = false;
  isEvaluated = false;
  private readonly waiting: (() => unknown)[] = [];
  private readonly blocks = new Map<string, SettingsBlock>();
  private deploymentBlock: DeploymentBlock | undefined;

  constructor(
    readonly api: Project,
    readonly build: Build,
  ) {
    const { invocation } = build;
    super(invocation, api === api.root ? invocation.directory : invocation.directory.child(api.name));
  }

  protected get members(): readonly Members<never>[] {
    return projectMembers;
  }

  get deployment(): DeploymentBlock {
    this.deploymentBlock ??= new DeploymentBlock(this);
    return this.deploymentBlock;
  }

  protected applyKnown(name: string): boolean {
    const [ofRoot, own] = [rootPlugins, componentPlugins].map((all) =>
      Object.hasOwn(all, name) ? all[name] : undefined,
    );
    if (ofRoot) this.build.request.actAs('plugin', () => this.api.root.apply(ofRoot()));
    if (own) this.change((api) => api.apply(fromThisLine(own())));
    return (ofRoot ?? own) !== undefined || inertPlugins.includes(name);
  }

  /** As in Gradle the latest assignment holds, whoever makes it. */
  change(work: (api: Project) => void): void {
    this.build.request.actAs('component', () => work(this.api));
  }

  whenEvaluated(work: () => unknown): void {
    if (this.isEvaluated) work();
    else this.waiting.push(work);
  }

  finish(): void {
    this.isEvaluated = true;
    for (const work of this.waiting) work();
  }

  declare(): void {
    this.settled.check(this.api);
    this.deploymentBlock?.declare();
  }

  find(path: string): GradleProject | undefined {
    const found = path.startsWith(':') || this === this.build.root ? this.api.find(path) : undefined;
    return found && this.build.projectOf(found);
  }

  get children(): GradleProject[] {
    return this === this.build.root ? [...this.build.projects.values()].slice(1) : [];
  }

  override get(name: string): Value | undefined {
    const { root } = this.build;
    const isInherited = !this.extras.has(name) && root.extras.has(name);
    const own = isInherited ? root.extras.get(name) : super.get(name);
    if (own !== undefined) return own;
    const definition = Object.hasOwn(blocks, name) ? blocks[name] : undefined;
    if (definition && !this.blocks.has(name)) this.blocks.set(name, new SettingsBlock(name, definition, this));
    if (name === 'instanceId') return this.api.target.instanceId;
    return (
      this.blocks.get(name) ??
      this.ownTasks.get(name) ??
      (standardTasks.test(name) ? new GradleTask(name, this) : undefined)
    );
  }

  override names(): string[] {
    return [...super.names(), ...Object.keys(blocks), ...this.build.root.extras.keys()];
  }

  override text(): string {
    return this === this.build.root ? `root project '${this.api.name}'` : `project '${this.api.path}'`;
  }
}

function projectAt(self: GradleProject, path: string, block?: Closure): GradleProject {
  const found = self.find(path);
  if (found) return configure(found, block);
  throw thrown(
    'UnknownProjectException',
    `There is no project '${path}' on this host. Ask findProject('${path}') first.`,
  );
}

function plugins(self: GradleProject): GroovyObject {
  const has = ({ simpleName }: GroovyClass): boolean =>
    self.applied.has(simpleName) || (self.applied.has('IntershopPlugins') && Object.hasOwn(rootPlugins, simpleName));
  return hostObject('plugins', {
    methods: { 'apply(any)': (plugin: Value) => self.apply(plugin), 'hasPlugin(class)': has },
  });
}

const configureAll = (projects: GradleProject[], block: Closure): Value => projects.map((one) => configure(one, block));

const ownMembers: Members<GradleProject> = {
  get: {
    name: ({ api }) => api.name,
    path: ({ api }) => api.path,
    project: (self) => self,
    rootProject: ({ build }) => build.root,
    parent: (self) => (self === self.build.root ? null : self.build.root),
    subprojects: (self) => self.children,
    allprojects: (self) => [self, ...self.children],
    childProjects: (self) => new Map(self.children.map((child) => [child.api.name, child])),
    projectDir: (self) => self.directory,
    rootDir: ({ invocation }) => invocation.directory,
    settingsDir: ({ invocation }) => invocation.directory,
    gradle: ({ build }) => build.settings.gradle,
    state: (self) => hostObject('state', { get: { executed: () => self.isEvaluated } }),
    self: ({ api }) => api.module && moduleIdObject(api.module),
    repositories: ({ invocation }) => new RepositoryHandler(invocation, true),
    plugins,
    tasks: taskContainer,
    deploymentBootstrap: ({ build }) => build.settings.bootstrap,
    assemblyDeployment: ({ build }) => build.assemblyDeployment,
    deployment: (self) => self.deployment,
    target: (self) => self.target,
    infrastructureDeployment: (self) => self.target,
  },
  methods: {
    'deployment(closure)': (self, block: Closure) => self.whenEvaluated(() => block.configure(self.deployment)),
    'afterEvaluate(closure)': (self, action: Closure) => self.whenEvaluated(() => action.configure(self)),
    'evaluatedProject(closure)': (self, action: Closure) => self.whenEvaluated(() => action.configure(self)),
    'findProject(text)': (self, path: string) => self.find(path),
    'project(text, closure?)': projectAt,
    'subprojects(closure)': (self, block: Closure) => configureAll(self.children, block),
    'allprojects(closure)': (self, block: Closure) => configureAll([self, ...self.children], block),
    'configure(Project, closure)': (_, project: GradleProject, block: Closure) => configure(project, block),
    'copySpec(closure?)': (self, block?: Closure) => configure(new CopySpec('copySpec', self), block),
    'task(text, closure?)': (self, name: string, block?: Closure) => createTask(self, name, undefined, block),
    'task(map, text, closure?)': (self, options: GroovyMap, name: string, block?: Closure) =>
      createTask(self, name, options, block),
  },
};

const projectMembers = [ownMembers, scriptMembers, treeMembers];
