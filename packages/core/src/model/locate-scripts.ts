import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Module } from '../api/modules';
import type { LoadedConfig } from '../config/load-config';
import { moduleKey } from '../repository/module-id';
import type { ResolvedModule } from '../resolve/resolution';
import { scriptName, unpackScript } from '../scripts/unpack-script';
import { type Problem, StowlineError, throwProblems } from '../support/error';
import { statIfPresent } from '../support/files';
import { sha256 } from '../support/hash';
import { problemsOf } from '../support/problems-of';

export interface LocatedScript {
  /** Missing when the default applies. */
  readonly file?: string;
  /** The SHA-256 of the artifact, for a script from a repository. */
  readonly hash?: string;
  readonly isGroovy?: boolean;
}

function existingScript(file: string, what: string, hint: string): LocatedScript {
  if (statIfPresent(file)?.isFile()) return { file };
  throw new StowlineError({ code: 'SCRIPT_NOT_FOUND', message: `${what} ${file}, which does not exist.`, hint });
}

export function locateFolderScript(name: string, folder: string, config: LoadedConfig): LocatedScript {
  const path = resolve(config.site.configDirectory, folder);
  return existingScript(
    statIfPresent(path)?.isFile() ? path : join(path, scriptName),
    `The component '${name}' needs the script`,
    `Check its entry under 'components': a folder that holds ${scriptName}, or a module as org:name:revision.`,
  );
}

function hasOnlyGroovyScript({ artifacts }: Module): boolean {
  const has = (type: string): boolean => artifacts.some((artifact) => artifact.type === type);
  return has('deploy-gradle') && !has('deploy-ts');
}

function replacementFor(module: Module, { values: { scripts = {} } }: LoadedConfig): string | undefined {
  return scripts[moduleKey(module)] ?? (hasOnlyGroovyScript(module) ? scripts['*'] : undefined);
}

async function locate(resolved: ResolvedModule, config: LoadedConfig, cacheDirectory: string): Promise<LocatedScript> {
  const replacement = replacementFor(resolved.module, config);
  if (replacement === 'default') return {};
  if (replacement !== undefined) {
    const what = `The script for ${moduleKey(resolved.module)} is to be`;
    return existingScript(resolve(config.site.configDirectory, replacement), what, "Check its entry under 'scripts'.");
  }
  const artifact = resolved.module.artifacts.find(({ type }) => type === 'deploy-ts');
  if (!artifact) return {};
  const file = await resolved.fetch(artifact);
  const hash = sha256(readFileSync(file));
  return { hash, file: artifact.ext === 'zip' ? await unpackScript(file, { ...config, cacheDirectory }) : file };
}

/** Fetches every script before any runs, so that one which fails its checksum stops them all. */
export async function locateModuleScripts(
  modules: readonly ResolvedModule[],
  config: LoadedConfig,
  cacheDirectory: string,
): Promise<Map<ResolvedModule, LocatedScript>> {
  const problems: Problem[] = [];
  const groovy = modules.filter(({ module }) => hasOnlyGroovyScript(module) && !replacementFor(module, config));
  if (groovy.length > 0) {
    problems.push({
      code: 'GROOVY_SCRIPT',
      message: `These modules have only a Groovy deploy script, which Stowline cannot run:\n${groovy.map(({ module }) => `  ${moduleKey(module)}`).join('\n')}`,
      hint: "Give each a script in the config, as scripts: { 'org:name': './mine.ts' }, or take the default with scripts: { '*': 'default' }.",
      location: config.file,
    });
  }
  const scripts = new Map<ResolvedModule, LocatedScript>();
  await Promise.all(
    modules.map(async (resolved) => {
      try {
        scripts.set(resolved, await locate(resolved, config, cacheDirectory));
      } catch (error) {
        problems.push(...problemsOf(error));
      }
    }),
  );
  throwProblems(problems);
  return scripts;
}
