import type { ProjectGraph } from '../model/project-node';
import type { Declared } from '../scripts/script-location';
import type { StoredResource } from '../state/records';
import type { Problem } from '../support/error';
import { findSecrets, hasSecrets, isSecret } from '../support/secrets/registry';
import type { DesiredTree } from './desired-tree';

const passwordKey = /pass|pw|secret|token|key|credential|auth/i;

/** A short secret, such as `shop`, counts only as the whole value under a name that says what it is. */
function holdsSecret(value: unknown, isSecretIn: (text: string) => boolean, key = ''): boolean {
  if (typeof value === 'string') return isSecretIn(value) || (passwordKey.test(key) && isSecret(value));
  if (typeof value !== 'object' || value === null) return false;
  return Object.entries(value).some(([name, item]) => isSecretIn(name) || holdsSecret(item, isSecretIn, name));
}

/**
 * Finds the secrets that the index would store, in whichever field. It comes before the filters: a secret that only a
 * template uses has reached no script, and can be in a name by chance only.
 */
export function secretsBoundForIndex(
  { config, projects, resolution }: ProjectGraph,
  tree: DesiredTree,
  resources: readonly StoredResource[],
): Problem[] {
  if (!hasSecrets()) return [];
  // An installation's folder may well be named like the account whose password is at hand.
  const own = [config.localDirectory, config.shareDirectory, config.site.installationDirectory];
  const isSecretIn = (text: string): boolean =>
    !own.some((directory) => directory.startsWith(text)) &&
    findSecrets(
      own.reduce((rest, directory) => rest.replaceAll(directory, ''), text),
      'nowhere',
    ).length > 0;
  const problems = new Map<string, Problem>();
  const check = (what: string, value: unknown, declared?: Declared, code = 'SECRET_EXPOSED'): void => {
    if (problems.has(what) || !holdsSecret(value, isSecretIn)) return;
    problems.set(what, {
      code,
      message: `${what} holds a secret, which would be stored in the index.`,
      hint: 'Deploy the secret in a file, and give only the path of that file. If the text is no secret, do not mark it.',
      location: declared?.(),
    });
  };
  for (const { path, type, content, claimant } of tree.entries.values()) {
    if (isSecretIn(path)) check(`A path of ${claimant.task}`, path, claimant.declared);
    if (type === 'link') check(`The target of a link of ${claimant.task}`, content, claimant.declared);
  }
  const stored = new Set(resources.map(({ spec }) => spec));
  for (const { declarations } of projects.values()) {
    const { files, handlers } = declarations;
    // The task is named after it, with a capital.
    for (const { name, declared } of files.all) check("A file set's name", name, declared);
    for (const { name, dir, selection, suffix, priority, declared } of handlers.all)
      check(`The handler '${name}'`, [name, dir, selection, suffix, priority], declared);
    for (const { type, path, task, spec, declared } of declarations.resources.all) {
      if (!stored.has(spec)) continue;
      const data = JSON.parse(JSON.stringify([type.name, path, task, spec]));
      check(`The ${type.name} ${path}`, data, declared, 'SECRET_IN_RESOURCE');
    }
  }
  const { user, modificationPriorities } = config.values;
  check('A name in the config', [[...projects.keys()], user, modificationPriorities, resolution.environment]);
  return [...problems.values()];
}
