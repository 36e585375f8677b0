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

/** An artifact of which only the file name is known: its extension serves as its type. */
export function namedArtifact(name: string, ext: string, classifier?: string): Artifact {
  return classifier ? { name, type: ext, ext, classifier, extra: { classifier } } : { name, type: ext, ext, extra: {} };
}

/** Also reads Gradle's `org:name:revision:classifier@ext`, where either addition picks one artifact. */
export function parseArtifactNotation(notation: string): { id: ModuleId; artifact: Artifact | undefined } {
  const [, module = notation, classifier, ext] =
    /^([^:]*:[^:]*:[^:@]*)(?::([^:@]+))?(?:@([^:@]+))?$/.exec(notation) ?? [];
  const id = parseNotation(module);
  return {
    id,
    artifact: classifier || ext ? namedArtifact(id.name, ext?.trim() ?? 'jar', classifier?.trim()) : undefined,
  };
}

/** Tells apart the artifacts of one module. */
export function artifactKey({ name, type, ext, classifier, extra }: Artifact): string {
  const others = Object.entries(extra)
    .filter(([key]) => key !== 'classifier')
    .map(([key, value]) => `, ${key}=${value}`);
  return `${name}${classifier ? `-${classifier}` : ''}${ext ? `.${ext}` : ''} (${type}${others.sort().join('')})`;
}
