import { formatId } from '../../repository/module-id';
import { StowlineError } from '../../support/error';
import type { ModuleLoader } from '../module-loader';
import { settle } from '../settle';
import { type ClasspathEntry, resolveClasspath } from './resolve-classpath';

export interface ClasspathFile {
  readonly name: string;
  readonly path: string;
}

function plainName({ module, artifact: { name, classifier, ext } }: ClasspathEntry): string {
  return `${name}-${module.descriptor.id.revision}${classifier ? `-${classifier}` : ''}.${ext}`;
}

/** Letter case does not tell files apart, as it does not on every file system. */
function repeatedIn(names: readonly string[]): (name: string) => boolean {
  const lower = names.map((name) => name.toLowerCase());
  return (name) => lower.indexOf(name.toLowerCase()) !== lower.lastIndexOf(name.toLowerCase());
}

function named(entries: readonly ClasspathEntry[]): { name: string; entry: ClasspathEntry }[] {
  // A cycle can lead back to the project's own file.
  const distinct = [
    ...new Map(entries.map((entry) => [`${formatId(entry.module.descriptor.id)} ${plainName(entry)}`, entry])).values(),
  ];
  const needsGroup = repeatedIn(distinct.map(plainName));
  const files = distinct.map((entry) => {
    const name = plainName(entry);
    return { entry, name: needsGroup(name) ? `${entry.module.descriptor.id.org}.${name}` : name };
  });
  const isTaken = repeatedIn(files.map(({ name }) => name));
  const unfit = files.find(({ name }) => isTaken(name) || /[/\\]/.test(name));
  if (!unfit) return files;
  throw new StowlineError({
    code: 'UNSAFE_PATH',
    message: `${formatId(unfit.entry.module.descriptor.id)} cannot be deployed as '${unfit.name}', which is taken or is no file name.`,
    hint: 'Exclude it in the POM of the project.',
  });
}

export async function fetchClasspath(notation: string, loader: ModuleLoader): Promise<ClasspathFile[]> {
  const { entries } = await resolveClasspath(notation, loader);
  return settle(
    named(entries).map(async ({ name, entry }) => ({ name, path: await loader.fetch(entry.module, entry.artifact) })),
  );
}
