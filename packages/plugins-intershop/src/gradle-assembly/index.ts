/** An assembly's `build.gradle`, as the two kinds of definition that it stands for. */
import { dirname } from 'node:path';
import type { AssemblyDefinition, DeploymentExport } from 'stowline';
import { defineAssemblyBuild } from '../developer-loop/define-assembly-build';
import { assemblyOf } from './read-assembly';

export function readAssembly(file: string): AssemblyDefinition {
  return (context) => assemblyOf(file, context);
}

export function readAssemblyBuild(file: string): DeploymentExport {
  return defineAssemblyBuild({ assemblyDirectory: dirname(file) });
}
