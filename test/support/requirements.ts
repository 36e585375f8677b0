import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { delimiter, isAbsolute, join } from 'node:path';

export const checkout = join(__dirname, '../..');

const outsideMaterial = join(checkout, '../shared');

/** Answers recorded from Ivy, Ant and the JDK. They are kept beside the checkout, not in it. */
export const conformanceDirectory = join(outsideMaterial, 'conformance');

const searchPath = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];

export function findProgram(name) {
  return searchPath.map((directory) => join(directory, name)).find((file) => existsSync(file));
}

function isMet(requirement) {
  if (requirement === 'root') return process.getuid?.() === 0;
  if (requirement === 'login') return !/\/(nologin|false)$/.test(userInfo().shell ?? '');
  return isAbsolute(requirement) ? existsSync(requirement) : findProgram(requirement) !== undefined;
}

/**
 * `test` and `describe` that are skipped unless each requirement is met: 'root', 'login' for an account that sshd lets
 * in, a program, or an absolute path.
 */
export function needs(...requirements) {
  const unmet = requirements.filter((requirement) => !isMet(requirement));
  if (unmet.length === 0) return { test, describe };
  if (!unmet.every((requirement) => requirement.startsWith(outsideMaterial)))
    return { test: test.skip, describe: describe.skip };
  // No CI can install these, so no-skips.js lets them pass by this mark.
  const marked =
    (skip) =>
    (title, ...rest) =>
      skip(`${title} (needs outside material)`, ...rest);
  return { test: marked(test.skip), describe: marked(describe.skip) };
}
