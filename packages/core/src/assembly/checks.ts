import type { ModuleId } from '../api/modules';
import { parseNotation } from '../repository/module-id';
import { isDynamic } from '../repository/revisions';
import { checkOptions, invalid } from '../support/check-options';
import { StowlineError } from '../support/error';
import type { DependencyDefinition } from './definitions/publication';

/** Such a name is safe as a path segment, in a URL, in a notation and in a conf mapping. */
export function checkName(what: string, name: unknown): string {
  if (typeof name === 'string' && /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.+~-]*$/u.test(name)) return name;
  throw new StowlineError({
    code: 'INVALID_NAME',
    message: `${JSON.stringify(name)} cannot be ${what}.`,
    hint: "Use letters, digits and '_', and after the first character also '.', '-', '+' and '~'.",
  });
}

export function parseReleaseId(notation: string): ModuleId {
  const id = parseNotation(notation);
  if (isDynamic(id.revision) || id.revision === 'undefined') {
    throw invalid(`'${notation}' has no fixed revision.`, 'Give one such as 1.4.0. If it comes from -P, pass that.');
  }
  checkName('an organisation', id.org);
  checkName('the name of a module', id.name);
  checkName('a revision', id.revision);
  return id;
}

export function checkTexts(what: string, values: readonly unknown[] = []): void {
  const position = values.findIndex((value) => typeof value !== 'string');
  if (position >= 0) throw invalid(`Entry ${position + 1} of ${what} is not a string.`, 'Correct or remove it.');
}

export function readDependency(definition: DependencyDefinition): { module: string; transitive: boolean } {
  const options = typeof definition === 'string' ? { module: definition } : definition;
  checkOptions('A dependency', options, { module: 'string!', transitive: 'boolean' });
  return { module: options.module.trim(), transitive: options.transitive ?? true };
}
