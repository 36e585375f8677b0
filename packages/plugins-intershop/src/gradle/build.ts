import { resolve } from 'node:path';
import {
  type ComponentScript,
  type Deployment,
  type DeploymentConfig,
  type Problem,
  type Project,
  StowlineError,
} from 'stowline';
import { at, type Position } from '../groovy';
import { configureCartridgesPlugin } from '../plugins/configure-cartridges';
import { throwProblems } from '../support/throw-problems';
import { vendorClass } from './classes';
import { currentOrigin, Invocation, type Role } from './invocation';
import { AssemblyDeployment } from './project/assembly-deployment';
import { GradleProject } from './project/project';
import { Settings } from './settings/settings';

export interface BuildRequest {
  readonly root: Project;
  readonly config: DeploymentConfig;
  compilePattern(pattern: string): (path: string) => boolean;
  /** Does `work` as if a script of this kind did it. */
  actAs(role: Role, work: () => void): void;
}

const builds = new WeakMap<Project, Build>();

export function buildOf(root: Project): Build {
  return builds.get(root) as Build;
}

export function newInvocation(directory: string, properties: Project['properties']): Invocation {
  return Object.assign(new Invocation(directory, properties), { hostClass: vendorClass });
}

/** One evaluation of the projects, in Gradle's order. */
export class Build {
  readonly invocation: Invocation;
  readonly settings: Settings;
  readonly root: GradleProject;
  /** For its places, which all projects share and no script changes. */
  readonly target: Project['target'];
  readonly projects = new Map<Project, GradleProject>();
  readonly assemblyDeployment: AssemblyDeployment;
  /** What scripts have added to each Tomcat instance, which all projects see. */
  readonly serverExtras = new Map<string, GradleProject['extras']>();
  /** Objects whose lists and maps scripts may have changed in place. */
  readonly unsaved = new Set<{ save(): void }>();
  private readonly problems = new Map<string, Problem>();
  private readonly failed = new Set<GradleProject>();
  isDeclared = false;
  private isGradleConfig = false;

  constructor(readonly request: BuildRequest) {
    const { root } = request;
    this.invocation = newInvocation(root.site.configDirectory, root.properties);
    this.invocation.reporter = root.site.reporter;
    this.settings = new Settings(this.invocation, root);
    for (const project of [root, ...root.components]) this.projects.set(project, new GradleProject(project, this));
    this.root = this.projectOf(root);
    this.target = root.target;
    this.assemblyDeployment = new AssemblyDeployment(this.root);
    this.settings.bootstrap.projectOf = ({ org, name }) =>
      [...this.projects.values()].find(({ api: { module } }) => module?.name === name && module.org === org);
    builds.set(root, this);
  }

  projectOf(project: Project): GradleProject {
    return this.projects.get(project) as GradleProject;
  }

  takeOperatorSettings(file: string): void {
    this.isGradleConfig = true;
    this.settings.runOperatorScript(file);
  }

  runScript(file: string, api: Project): void {
    const project = this.projectOf(api);
    const { module, site } = api;
    const key = module && `${module.org}:${module.name}`;
    const entry = this.isGradleConfig
      ? `stowline { scripts['${key}'] = 'default' } to settings.gradle`
      : `scripts: { '${key}': 'default' } to the config`;
    const wayOut = key
      ? `To deploy ${key} without this script, add ${entry}, or name a script of your own there.`
      : 'Rewrite the line, or the script in TypeScript.';
    const role = project === this.root ? 'assembly' : 'component';
    const isLocal =
      !module ||
      Object.values(this.request.config.scripts ?? {}).some((path) => resolve(site.configDirectory, path) === file);
    this.begin(project);
    project.hasScript = true;
    if (isLocal) project.directory = project.file(api.directory);
    this.attempt(project, () => this.invocation.run(file, project, { role, wayOut }));
  }

  evaluated(api: Project): void {
    const project = this.projectOf(api);
    const { gradle, bootstrap } = this.settings;
    this.begin(project);
    this.attempt(project, () => {
      if (project === this.root) {
        // This is what the vendor's tools give an assembly that brings no script of its own.
        if (this.isGradleConfig && !project.hasScript) project.apply('IntershopPlugins');
        for (const { block } of bootstrap.configBlocks) block.configure(project);
      }
      gradle.fire('afterProject', project);
      project.finish();
    });
  }

  componentDefault(project: Project): ComponentScript | undefined {
    this.begin(this.projectOf(project));
    const isWanted = ['IntershopPlugins', 'ConfigureCartridgesPlugin'].some((name) => this.root.applied.has(name));
    return isWanted ? configureCartridgesPlugin().componentDefault?.(project) : undefined;
  }

  declare(): DeploymentConfig {
    const { gradle } = this.settings;
    this.attempt(this.root, () => gradle.fire('projectsEvaluated', gradle));
    for (const project of this.projects.values()) this.attempt(project, () => project.declare());
    if (this.isGradleConfig) this.attempt(this.root, () => this.checkDirectories());
    this.isDeclared = true;
    throwProblems([...this.problems.values()]);
    this.request.actAs('operator', () => this.root.api.deployment(() => throwProblems([...this.problems.values()])));
    return this.assemblyDeployment.layOver(this.request.config);
  }

  /** Registers a deployment block on behalf of a Groovy line. */
  defer(
    project: Project,
    position: Position,
    block: (d: Deployment) => void,
    role = currentOrigin(position.source).role,
  ): void {
    const guarded = (d: Deployment): void => void this.collect(() => at(position, () => block(d)));
    at(position, () => this.request.actAs(role, () => project.deployment(guarded)));
  }

  save(): void {
    for (const object of this.unsaved) object.save();
  }

  private begin(project: GradleProject): void {
    if (project.hasBegun) return;
    project.hasBegun = true;
    const { gradle } = this.settings;
    this.attempt(project, () => {
      if (project === this.root) {
        gradle.projects = [...this.projects.values()];
        gradle.fire('rootProject', project);
        for (const one of gradle.projects) gradle.fire('allprojects', one);
      }
      gradle.fire('beforeProject', project);
    });
  }

  /** A project's first failure ends its scripts, as the rest would only fail in its wake. */
  private attempt(project: GradleProject, work: () => void): void {
    if (this.failed.has(project)) return;
    const isDone = this.collect(() => {
      work();
      this.save();
    });
    if (!isDone) this.failed.add(project);
  }

  private collect(work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      if (!(error instanceof StowlineError)) throw error;
      for (const problem of error.problems) this.problems.set(`${problem.location} ${problem.message}`, problem);
      return false;
    }
  }

  /** Either directory stands in for the other in the config, which is right only while nothing goes there. */
  private checkDirectories(): void {
    const { settled, api } = this.root;
    const needs = { localDirectory: api.target.includeLocal, shareDirectory: api.target.includeShare };
    for (const key of ['localDirectory', 'shareDirectory'] as const) {
      if (!needs[key] || settled.valueOf(key)) continue;
      const message = `Host type '${api.hostType}' needs target.${key}.`;
      throw new StowlineError({
        code: 'MISSING_OPTION',
        message,
        hint: "Set it in deploymentBootstrap's block 'config'.",
      });
    }
  }
}
