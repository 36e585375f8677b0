import { userInfo } from 'node:os';
import { resolve } from 'node:path';
import type { Deployment } from '../api/deployment';
import type { Artifact, Assembly, Module } from '../api/modules';
import type { Extension, Project, ProjectPlugin } from '../api/project';
import type { Site } from '../api/resource-type';
import type { ArtifactQuery, ArtifactSource } from '../api/sources';
import type { Target, TargetFlags } from '../api/target';
import type { Tasks } from '../api/tasks';
import { targetFlagKinds } from '../config/check-config';
import type { LoadedConfig } from '../config/load-config';
import type { Resolution, ResolvedModule } from '../resolve/resolution';
import { checkOptions } from '../support/check-options';
import { StowlineError } from '../support/error';
import { plainPath } from '../support/paths';
import { platformName } from '../support/platform';
import { ProjectDeclarations } from './declarations';
import { createDeployment } from './deployment-dsl';
import type { Evaluation } from './evaluation';
import { ExtensionValues } from './extension-values';
import { projectLabel, rootPath } from './task-names';
import type { TaskRegistry } from './task-registry';

/** What all projects of a run share. */
export interface ProjectGraph {
  /** Groovy scripts may add to its modification settings. */
  config: LoadedConfig;
  readonly resolution: Pick<Resolution, 'assembly' | 'hostType' | 'environment' | 'remote'>;
  /** By path, the root first. */
  readonly projects: Map<string, ProjectNode>;
  readonly tasks: TaskRegistry;
  readonly evaluation: Evaluation;
}

export function runningUser(): string {
  try {
    return userInfo().username;
  } catch {
    // Containers often run under a user id that has no name.
    return String(process.getuid?.());
  }
}

/** A project as the engine sees it. Built-in plugins add members of `Project` through their `extend` hooks. */
export class ProjectNode {
  readonly path: string;
  readonly module: Module | undefined;
  readonly assembly: Assembly | undefined;
  readonly hostType: string;
  readonly environment: string | undefined;
  readonly host: string;
  readonly userGroup: string | undefined;
  readonly properties: Project['properties'];
  readonly site: Site;
  readonly tasks: Tasks;
  readonly declarations: ProjectDeclarations;
  readonly dsl: Deployment;
  readonly extensions: ExtensionValues;
  directory: string;
  private flags: Partial<TargetFlags> = {};
  private operatorFlags: Partial<TargetFlags> = {};
  private readonly appliedPlugins = new Set<string>();

  constructor(
    private readonly graph: ProjectGraph,
    readonly name: string,
    readonly resolved: ResolvedModule | undefined,
    private readonly parent?: ProjectNode,
  ) {
    const { config, resolution, evaluation } = graph;
    this.path = parent ? `:${name}` : rootPath;
    this.directory = config.site.configDirectory;
    this.module = resolved?.module;
    this.assembly = resolution.assembly?.module;
    this.hostType = resolution.hostType.name;
    this.environment = resolution.environment;
    this.host = config.context.host;
    this.userGroup = config.values.userGroup;
    this.properties = config.context.properties;
    this.site = config.site;
    this.tasks = graph.tasks.of(this.path);
    this.declarations = new ProjectDeclarations(this.path);
    const readValue = (text: string): string =>
      config.plugins.reduce((value, plugin) => plugin.readValue?.(value) ?? value, text);
    this.extensions = new ExtensionValues(this.api, parent?.extensions, readValue);
    const target = (): Target => this.target;
    this.dsl = createDeployment(this.path, this.declarations, {
      get target() {
        return target();
      },
      get scriptDirectory() {
        return evaluation.author.directory;
      },
    });
  }

  /** This project as scripts see it. */
  get api(): Project {
    return this as Partial<Project> as Project;
  }

  get root(): Project {
    return (this.parent ?? this).api;
  }

  get components(): Project[] {
    return [...this.graph.projects.values()].slice(1).map((project) => project.api);
  }

  get remote(): Resolution['remote'] {
    return this.graph.resolution.remote;
  }

  get user(): string {
    return this.graph.config.values.user ?? runningUser();
  }

  get target(): Target {
    const { localDirectory, shareDirectory, values, site } = this.graph.config;
    const flag = (name: keyof TargetFlags): boolean =>
      this.flags[name] ?? this.parent?.flags[name] ?? values.target[name] ?? this.graph.resolution.hostType[name];
    const {
      platform = platformName(process.platform, process.arch),
      instanceId,
      javaHome = process.env.JAVA_HOME,
    } = values.target;
    return {
      localDirectory,
      shareDirectory,
      platform,
      instanceId,
      javaHome: javaHome ? resolve(site.configDirectory, javaHome) : undefined,
      includeLocal: flag('includeLocal'),
      includeShare: flag('includeShare'),
      includeCartridges: flag('includeCartridges'),
      includeJavadoc: flag('includeJavadoc'),
      local: (...segments) => plainPath(resolve(localDirectory, ...segments)),
      share: (...segments) => plainPath(resolve(shareDirectory, ...segments)),
    };
  }

  find(path: string): Project | undefined {
    return this.graph.projects.get(path.startsWith(':') ? path : `:${path}`)?.api;
  }

  deployment(block: (deployment: Deployment) => unknown): void {
    this.graph.evaluation.defer(() => block(this.dsl));
  }

  artifacts(query: ArtifactQuery = {}): ArtifactSource {
    checkOptions('artifacts()', query, {
      type: 'string',
      classifier: 'string|null',
      matching: 'function',
      extract: 'boolean',
      descriptor: 'boolean',
      strip: 'number',
    });
    return { ...query, kind: 'artifacts', project: this.path };
  }

  async fetch(artifact: Artifact | 'descriptor'): Promise<string> {
    const file = await (artifact === 'descriptor' ? this.resolved?.fetchDescriptor() : this.resolved?.fetch(artifact));
    if (file !== undefined) return file;
    throw new StowlineError({
      code: 'SOURCE_NOT_FOUND',
      message: `Project ${projectLabel(this.path)} has no ${artifact === 'descriptor' ? 'descriptor' : 'artifacts'}.`,
      hint: 'Only a module from a repository has them. Check project.module first.',
    });
  }

  get<Settings extends object>(extension: Extension<Settings>): Readonly<Settings> {
    return this.extensions.get(extension) as Settings;
  }

  set<Settings extends object>(extension: Extension<Settings>, values: Partial<Settings>): void {
    this.graph.evaluation.refuseLateSetting();
    this.extensions.set(extension, values, this.isOperatorAtComponent());
  }

  has<Settings extends object>(extension: Extension<Settings>): boolean {
    return this.extensions.has(extension);
  }

  setTarget(flags: Partial<TargetFlags>): void {
    this.graph.evaluation.refuseLateSetting();
    checkOptions('setTarget()', flags, targetFlagKinds);
    if (this.isOperatorAtComponent()) this.operatorFlags = { ...this.operatorFlags, ...flags };
    this.flags = { ...this.flags, ...flags, ...this.operatorFlags };
  }

  apply(plugin: ProjectPlugin): void {
    if (this.appliedPlugins.has(plugin.name)) return;
    this.appliedPlugins.add(plugin.name);
    plugin.apply?.(this.api);
  }

  private isOperatorAtComponent(): boolean {
    return this.parent !== undefined && this.graph.evaluation.author.role === 'operator';
  }
}
