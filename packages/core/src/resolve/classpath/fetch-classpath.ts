import type { Repository } from '../../api/repositories';
import { jarOf } from '../../repository/descriptor';
import { activationOf, systemProperties } from '../../repository/maven/profiles';
import { buildOf } from '../../repository/maven/snapshot-builds';
import { formatId, parseArtifactNotation } from '../../repository/module-id';
import { StowlineError } from '../../support/error';
import { sha256 } from '../../support/hash';
import { ModuleLoader } from '../module-loader';
import type { RepositoryRequest } from '../resolution';
import { settle } from '../settle';
import { type ClasspathEntry, resolveClasspath } from './resolve-classpath';

export interface ClasspathFile {
  readonly name: string;
  /** `group:artifact:version(:classifier)@ext`, where a snapshot has the version of its build. */
  readonly from: string;
  readonly sha256: string;
  readonly path: string;
}

export interface Classpath {
  /** The project's. Undefined where the files were given. */
  readonly version?: string;
  readonly files: readonly ClasspathFile[];
}

/** By file name. */
type LockedFiles = Readonly<Record<string, { readonly from?: string; readonly sha256: string }>>;

/** Names a classpath in a lock file or a bundle. Other profiles make it another classpath. */
export function classpathKey(notation: string, repositories: readonly Repository[]): string {
  const textOf = (list: readonly Repository[]): string => [...systemProperties(activationOf(list))].sort().join('\n');
  const activation = textOf(repositories);
  return activation === textOf([]) ? notation : `${notation} (activation ${sha256(activation).slice(0, 8)})`;
}

function coordinatesOf({ module: { descriptor, builds }, artifact: { classifier, ext } }: ClasspathEntry): string {
  const revision = buildOf(builds, ext, classifier) ?? descriptor.id.revision;
  return `${formatId({ ...descriptor.id, revision })}${classifier ? `:${classifier}` : ''}@${ext}`;
}

/** Letter case does not tell files apart, as it does not on every file system. */
function named(entries: readonly ClasspathEntry[]): [string, ClasspathEntry][] {
  const distinct = [...new Map(entries.map((entry) => [coordinatesOf(entry), entry])).values()];
  const plain = distinct.map(({ module, artifact: { name, classifier, ext } }) => {
    return `${name}-${module.descriptor.id.revision}${classifier ? `-${classifier}` : ''}.${ext}`;
  });
  const clashes = (name: string, names: readonly string[]): boolean =>
    names.filter((other) => other.toLowerCase() === name.toLowerCase()).length > 1;
  const names = plain.map((name, index) =>
    clashes(name, plain) ? `${distinct[index]?.module.descriptor.id.org}.${name}` : name,
  );
  return distinct.map((entry, index) => {
    const name = names[index] as string;
    if (!/[/\\]/.test(name) && !clashes(name, names)) return [name, entry];
    const message = `${coordinatesOf(entry)} cannot be deployed as '${name}', which is taken or is no file name.`;
    throw new StowlineError({ code: 'UNSAFE_PATH', message, hint: 'Exclude it in the POM of the project.' });
  });
}

async function fetchLocked(name: string, locked: LockedFiles[string], loader: ModuleLoader): Promise<ClasspathFile> {
  const { from = '', sha256: expected } = locked;
  const { id, artifact = jarOf(id.name) } = parseArtifactNotation(from);
  const path = await loader.fetchExpected(await loader.require(from), artifact, expected);
  return { name, from, sha256: expected, path };
}

/** Given `locked`, it fetches and checks those files, and resolves nothing. */
export async function fetchClasspath(
  notation: string,
  request: RepositoryRequest,
  locked?: LockedFiles,
): Promise<Classpath> {
  const loader = await ModuleLoader.open({ ...request, pins: undefined });
  try {
    if (!locked) return await fetchClasspathThrough(notation, loader);
    return { files: await settle(Object.entries(locked).map(([name, file]) => fetchLocked(name, file, loader))) };
  } finally {
    await loader.close();
  }
}

/** For a loader that keeps account of what it has read, or holds it to a lock. */
export async function fetchClasspathThrough(notation: string, loader: ModuleLoader): Promise<Classpath> {
  const { project, entries } = await resolveClasspath(notation, loader);
  const files = named(entries).map(async ([name, entry]): Promise<ClasspathFile> => {
    const path = await loader.fetch(entry.module, entry.artifact);
    return { name, from: coordinatesOf(entry), sha256: loader.sha256Of(path), path };
  });
  return { version: project.descriptor.id.revision, files: await settle(files) };
}
