/** Gradle's and Intershop's DSL on the public API. The command loads this when it meets a Groovy file. */
import { basename } from 'node:path';
import type { AssemblyDefinition, DeploymentExport } from 'stowline';
import { Build, type BuildRequest } from './build';
import * as invocation from './invocation';
import { readSettingsGradle } from './settings/read-config';

export { currentLocation } from '../groovy';
export { readSettings } from './settings/read-config';

export async function readAssembly(file: string): Promise<AssemblyDefinition> {
  return (await import('../gradle-assembly')).readAssembly(file);
}

export async function readConfig(file: string): Promise<DeploymentExport> {
  if (basename(file) === 'build.gradle') return (await import('../gradle-assembly')).readAssemblyBuild(file);
  return readSettingsGradle(file);
}

export function startBuild(request: BuildRequest): Build {
  return new Build(request);
}

export function filesRead(): string[] {
  return [...invocation.filesRead];
}

export function homeFilesRead(): string[] {
  return [...invocation.homeFilesRead];
}
