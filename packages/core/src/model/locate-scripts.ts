import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { LoadedConfig } from '../config/load-config';
import { moduleKey } from '../repository/module-id';
import type { ResolvedModule } from '../resolve/resolution';
import { artifactOfType, replacementFor, skipsGroovy } from '../scripts/choose-script';
import { isGroovy } from '../scripts/groovy-support';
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
  if (statIfPresent(file)?.isFile()) return { file, isGroovy: isGroovy(file) };
  throw new StowlineError({ code: 'SCRIPT_NOT_FOUND', message: `${what} ${file}, which does not exist.`, hint });
}

export function locateFolderScript(name: string, folder: string, config: LoadedConfig): LocatedScript {
  const path = resolve(config.site.configDirectory, folder);
  const found = [path, join(path, scriptName), join(path, 'deploy.gradle')].find((file) =>
    statIfPresent(file)?.isFile(),
  );
  return existingScript(
    found ?? join(path, scriptName),
    `The component '${name}' needs the script`,
    `Check its entry under 'components': a folder that holds ${scriptName}, or a module as org:name:revision.`,
  );
}

async function locate(resolved: ResolvedModule, config: LoadedConfig, cacheDirectory: string): Promise<LocatedScript> {
  const replacement = replacementFor(resolved.module, config.values);
  if (replacement === 'default') return {};
  if (replacement !== undefined) {
    const what = `The script for ${moduleKey(resolved.module)} is to be`;
    return existingScript(resolve(config.site.configDirectory, replacement), what, "Check its entry under 'scripts'.");
  }
  const artifact = artifactOfType(resolved.module, 'deploy-ts') ?? artifactOfType(resolved.module, 'deploy-gradle');
  if (!artifact) return {};
  const file = await resolved.fetch(artifact);
  const hash = sha256(readFileSync(file));
  if (artifact.type === 'deploy-gradle') return { hash, file, isGroovy: true };
  return { hash, file: artifact.ext === 'zip' ? await unpackScript(file, { ...config, cacheDirectory }) : file };
}

/** Fetches every script before any runs, so that one which fails its checksum stops them all. */
export async function locateModuleScripts(
  modules: readonly ResolvedModule[],
  config: LoadedConfig,
  cacheDirectory: string,
): Promise<Map<ResolvedModule, LocatedScript>> {
  const problems: Problem[] = [];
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

/** Says which modules' Groovy scripts give way to `scripts`. Those that only `'*'` covers may be news to the operator. */
export function reportSkippedScripts(modules: readonly ResolvedModule[], { values, site }: LoadedConfig): void {
  const skipped = modules.filter(({ module }) => skipsGroovy(module, values)).map(({ module }) => moduleKey(module));
  const named = skipped.filter((key) => values.scripts?.[key] !== undefined);
  const others = skipped.filter((key) => !named.includes(key));
  if (named.length > 0) site.reporter.info(`Skipped the Groovy scripts of ${named.join(', ')}, as 'scripts' says.`);
  if (others.length === 0) return;
  site.reporter.warn(
    `Skipped the Groovy scripts of ${others.join(', ')}, as '*' under 'scripts' says. Remove it to run them, or name each module.`,
  );
}
