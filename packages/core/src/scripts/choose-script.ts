import type { DeploymentConfig } from '../api/config';
import type { Artifact, Module } from '../api/modules';

export function artifactOfType({ artifacts }: Module, type: string): Artifact | undefined {
  return artifacts.find((artifact) => artifact.type === type);
}

function hasOnlyGroovy(module: Module): boolean {
  return artifactOfType(module, 'deploy-gradle') !== undefined && !artifactOfType(module, 'deploy-ts');
}

/** The module's entry under `scripts`. `'*'` stands for those whose scripts are all Groovy. */
export function replacementFor(module: Module, { scripts = {} }: DeploymentConfig): string | undefined {
  return scripts[`${module.org}:${module.name}`] ?? (hasOnlyGroovy(module) ? scripts['*'] : undefined);
}

/** An assembly's Groovy settings belong to its Groovy script, and are skipped with it. */
export function settingsArtifactOf(assembly: Module, config: DeploymentConfig): Artifact | undefined {
  const isPorted = artifactOfType(assembly, 'deploy-ts') ?? replacementFor(assembly, config) ?? config.scripts?.['*'];
  const groovy = isPorted === undefined ? artifactOfType(assembly, 'deploy-settings-gradle') : undefined;
  return artifactOfType(assembly, 'deploy-settings-ts') ?? groovy;
}

/** Whether an entry under `scripts` keeps one of the module's Groovy scripts from running. */
export function skipsGroovy(module: Module, config: DeploymentConfig): boolean {
  if (hasOnlyGroovy(module) && replacementFor(module, config) !== undefined) return true;
  return settingsArtifactOf(module, config) !== settingsArtifactOf(module, { ...config, scripts: {} });
}
