import { posix } from 'node:path';
import type { FileSetOptions, Placement } from 'stowline';
import { at, type GroovyFile, isTrue } from '../../groovy';
import { CopyDetails } from './copy-details';
import type { CopyAction, CopyOptions, CopySpec } from './copy-spec';
import type { Pattern, PatternSet } from './pattern-set';
import type { TextEdit } from './text-edits';

/** A spec with all that it takes from those around it. */
export interface Rules extends PatternSet, CopyOptions {
  readonly spec: CopySpec;
  /** Beneath the destination. */
  readonly prefix: string;
  readonly actions: readonly CopyAction[];
}

/** One source's part in it. */
export interface Reach {
  /** The source, if it is a folder or a file. */
  readonly local?: GroovyFile;
  readonly isFolder?: boolean;
  /** Those of the tree, which must let a path pass too. */
  readonly patterns: readonly PatternSet[];
}

/** What Gradle never copies out of a folder. */
const defaultExcludes = [
  ...['*~', '#*#', '.#*', '%*%', '._*', '.DS_Store', 'vssver.scc', '.cvsignore', '.bzrignore'],
  ...['.gitattributes', '.gitignore', '.gitmodules', '.hgignore', '.hgsub', '.hgsubstate', '.hgtags'],
  ...['CVS', 'SCCS', '.svn', '.git', '.hg', '.bzr'],
].map((name) => `**/${name}`);

const isText = (pattern: Pattern): pattern is string => typeof pattern === 'string';

function compileSet({ includes, excludes }: PatternSet, { project }: CopySpec): (entry: CopyDetails) => boolean {
  const compile = (pattern: Pattern): ((entry: CopyDetails) => boolean) => {
    if (!isText(pattern)) return (entry) => isTrue(pattern.run(entry));
    const matches = project.build.request.compilePattern(pattern);
    return ({ path }) => matches(path);
  };
  const [included, excluded] = [includes.map(compile), excludes.map(compile)];
  // A pattern may match something further down.
  const entersAll = includes.some(isText);
  return (entry) =>
    (included.length === 0 || (entry.isDirectory && entersAll) || included.some((test) => test(entry))) &&
    !excluded.some((test) => test(entry));
}

/**
 * The options that select and place one source's entries. Plain patterns stay patterns, as a file set without
 * functions can rest. `edits` gets the content filters of each file, by its path beneath the destination.
 */
export function placementOf(
  rules: Rules,
  { local, isFolder, patterns }: Reach,
  edits: Map<string, TextEdit[]>,
): FileSetOptions {
  const { spec, prefix, includes, excludes, actions, fileMode, dirMode, includeEmptyDirs = true } = rules;
  const pruned = (pattern: string): string => (isFolder ? `${pattern.replace(/\/$/, '')}/**` : pattern);
  const plain = {
    include: includes.every(isText) ? includes : [],
    exclude: [...excludes.filter(isText), ...(isFolder ? defaultExcludes : [])].map(pruned),
    mode: fileMode,
  };
  const sets = [...patterns, rules].filter((set) => set.includes.length + set.excludes.length > 0);
  const isPlain = sets.every((set) => set === rules && [...includes, ...excludes].every(isText));
  if (isPlain && actions.length === 0 && dirMode === undefined && includeEmptyDirs) return plain;

  const tests = sets.map((set) => compileSet(set, spec));
  const entryAt = (name: string, path: string, isDirectory: boolean): CopyDetails =>
    new CopyDetails(spec.disk, name, path, isDirectory, isFolder ? local?.child(name) : local);
  const passes = (name: string, isDirectory: boolean): boolean =>
    tests.every((test) => test(entryAt(name, name, isDirectory)));
  const entered = new Map([['.', true]]);
  // Gradle does not enter a folder that is left out. In an archive it judges each entry alone.
  const enters = (name: string): boolean => {
    if (!entered.has(name)) entered.set(name, (!isFolder || enters(posix.dirname(name))) && passes(name, true));
    return entered.get(name) as boolean;
  };
  const place = (name: string, type: string): Placement | null => {
    const path = posix.join(prefix, name);
    if (type === 'directory')
      return includeEmptyDirs && enters(name) ? { path, mode: dirMode, directoryMode: dirMode } : null;
    if ((isFolder && !enters(posix.dirname(name))) || !passes(name, false)) return null;
    const details = entryAt(name, path, false);
    for (const action of actions) if (!details.isExcluded) action(details);
    if (details.isExcluded) return null;
    if (details.edits.length > 0) edits.set(posix.normalize(details.path), details.edits);
    return { path: details.path, mode: details.mode, directoryMode: dirMode };
  };
  return { ...plain, place: (name, type) => at(spec.position, () => place(name, type)) };
}
