import type { DeploymentConfig, DeploymentExport } from '../api/config';
import type { ComponentScript, Project } from '../api/project';
import type { SettingsScript } from '../api/settings';
import { StowlineError } from '../support/error';

/** One evaluation of a project graph, as far as Groovy has a part in it. */
export interface GroovyBuild {
  /** Keeps what goes wrong for `declare`, so that all scripts are reported at once. */
  runScript(file: string, project: Project): void;
  /** The project's script has run, whatever its language. */
  evaluated(project: Project): void;
  componentDefault(project: Project): ComponentScript | undefined;
  /** Registers the deployment blocks, and returns the config with what scripts added to it. */
  declare(): DeploymentConfig;
}

export interface GroovyBuildRequest {
  readonly root: Project;
  readonly config: DeploymentConfig;
  /** For an Ant pattern. */
  compilePattern(pattern: string): (path: string) => boolean;
  /** Does `work` as if a script of this kind did it. */
  actAs(role: 'component' | 'plugin' | 'assembly' | 'operator', work: () => void): void;
}

/** What the tool hands down for Gradle's files. Core knows neither Groovy nor the package that reads it. */
export interface GroovySupport {
  readConfig(file: string): DeploymentExport | Promise<DeploymentExport>;
  readSettings(file: string, configDirectory: string): SettingsScript;
  /** An assembly's `build.gradle`. */
  readAssembly(file: string): Promise<unknown>;
  startBuild(request: GroovyBuildRequest): GroovyBuild;
  /** `file:line`, while Groovy runs. */
  currentLocation(): string | undefined;
  /** The scripts, properties and other files that Groovy has read so far. */
  filesRead(): readonly string[];
  /** Those in Gradle's user home, which belong to this machine. They are not among the others. */
  homeFilesRead(): readonly string[];
}

/** Its key among the tool's modules. */
export const groovyModule = '#groovy';

let loaded: GroovySupport | undefined;

export function isGroovy(file: string): boolean {
  return /\.gradle$/i.test(file);
}

/** Nothing, in a run that has met no Groovy. */
export function loadedGroovy(): GroovySupport | undefined {
  return loaded;
}

export async function loadGroovy(load: (() => Promise<object>) | undefined): Promise<GroovySupport> {
  loaded ??= (await load?.()) as GroovySupport | undefined;
  if (loaded) return loaded;
  const hint = "Run it with the 'deploy' command.";
  throw new StowlineError({ code: 'GROOVY_SCRIPT', message: 'Groovy scripts cannot be run from here.', hint });
}
