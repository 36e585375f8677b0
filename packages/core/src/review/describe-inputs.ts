import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Project } from '../api/project';
import type { ProjectGraph } from '../model/project-node';
import { rootPath } from '../model/task-names';
import type { Session } from '../run/session';
import { loadedGroovy } from '../scripts/groovy-support';
import { statIfPresent } from '../support/files';
import { isWithin, slashPathFrom } from '../support/paths';
import { builtInOrigin } from '../variables/built-in-variables';
import { ciphertextPrefix } from '../variables/keys/ciphertext-prefix';
import { type Definition, isSecretDefinition } from '../variables/layers';
import { variablesOfRun } from '../variables/plugins';
import { type Digests, namesPassword } from './digests';
import type { Digest } from './saved-plan';

/** The config, with all that it and the components' scripts import. Those from repositories go by their modules. */
export function describeScripts({ loader, site, cacheDirectory }: Session, digests: Digests): Map<string, Digest> {
  const files = new Set([...loader.files, ...(loadedGroovy()?.filesRead() ?? [])]);
  const scripts = new Map<string, Digest>();
  for (const file of files) {
    const isCached = isWithin(cacheDirectory, file) && !isWithin(cacheDirectory, site.configDirectory);
    if (isCached || !statIfPresent(file)?.isFile()) continue;
    // The way to one outside the config's folder depends on where the checkout is.
    const stem = isWithin(site.configDirectory, file)
      ? slashPathFrom(site.configDirectory, file)
      : `…/${basename(file)}`;
    let name = stem;
    for (let count = 2; scripts.has(name); count++) name = `${stem} (${count})`;
    scripts.set(name, digests.ofScript(`the script ${name}`, readFileSync(file)));
  }
  return new Map([...scripts].sort(([a], [b]) => (a < b ? -1 : 1)));
}

function digestOfVariable(subject: string, all: readonly Definition[], digests: Digests): Digest {
  const { name, value } = all.at(-1) as Definition;
  // A ciphertext confirms no guess.
  const isCiphertext = value.startsWith(ciphertextPrefix) && !/\s/.test(value);
  const isSecret = !isCiphertext && (all.some(isSecretDefinition) || namesPassword.test(name));
  return isSecret ? digests.ofSecret(subject, value) : digests.ofText(subject, value);
}

function definitionsOf(project: Project): ReadonlyMap<string, readonly Definition[]> {
  try {
    return variablesOfRun.get(project)?.().of(project).definitions ?? new Map();
  } catch {
    // A layer that cannot be read fails the run when a variable is asked of it, and none has been.
    return new Map();
  }
}

/** A shorter value would be found in any file. */
const shortestPassword = 4;

/** The hash of a file that one of these was filled into would give it away, as the variable's own does not. */
export function likelyPasswords({ projects }: ProjectGraph): string[] {
  const winners = [...projects.values()].flatMap(({ api }) =>
    [...definitionsOf(api)].flatMap(([name, all]) =>
      namesPassword.test(name) && !all.some(isSecretDefinition) ? all.slice(-1) : [],
    ),
  );
  const values = new Set(winners.map(({ value }) => value));
  return [...values].filter((value) => value.length >= shortestPassword && !value.startsWith(ciphertextPrefix));
}

/** As they are written, used or not: an action's function may read any of them. `-P` is among them. */
export function describeVariables({ projects }: ProjectGraph, digests: Digests): Map<string, Digest> {
  const variables = new Map<string, Digest>();
  const common = new Map<string, string>();
  for (const [path, { api }] of projects) {
    for (const [name, all] of definitionsOf(api)) {
      const winner = all.at(-1);
      if (!winner || winner.origin === builtInOrigin || common.get(name) === winner.value) continue;
      if (path === rootPath) common.set(name, winner.value);
      const label = path === rootPath ? name : `${name} of ${path}`;
      variables.set(label, digestOfVariable(`the variable ${label}`, all, digests));
    }
  }
  return new Map([...variables].sort(([a], [b]) => (a < b ? -1 : 1)));
}
