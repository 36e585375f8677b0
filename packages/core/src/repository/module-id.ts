import type { Artifact, ModuleId } from '../api/modules';
import { StowlineError } from '../support/error';

export type ModuleName = Pick<ModuleId, 'org' | 'name'>;

/** The same for every revision of a module. */
export function moduleKey({ org, name }: ModuleName): string {
  return `${org}:${name}`;
}

export function formatId({ org, name, revision }: ModuleId): string {
  return `${org}:${name}:${revision}`;
}

export function parseNotation(notation: string): ModuleId {
  const [org, name, revision, ...rest] = notation.split(':').map((part) => part.trim());
  if (org && name && revision && rest.length === 0) return { org, name, revision };
  throw new StowlineError({
    code: 'INVALID_MODULE_NOTATION',
    message: `'${notation}' does not name a module.`,
    hint: "Write 'organisation:name:revision', such as 'com.example:shop:1.4.+'.",
  });
}

/** Tells apart the artifacts of one module. */
export function artifactKey({ name, type, ext, classifier, extra }: Artifact): string {
  const others = Object.entries(extra)
    .filter(([key]) => key !== 'classifier')
    .map(([key, value]) => `, ${key}=${value}`);
  return `${name}${classifier ? `-${classifier}` : ''}${ext ? `.${ext}` : ''} (${type}${others.sort().join('')})`;
}
