import type { ModuleId } from '../api/modules';
import type { Resource } from '../api/resource-type';
import { setGroupId } from '../support/modes';
import { hasOwner, type Owner } from '../support/owners';
import { isWindows } from '../support/paths';
import type { StateLines } from './state-lines';

export type EntryType = 'file' | 'directory' | 'link';

/** What is, was or should be at a path. Desired, indexed and actual state share this shape. */
export interface Entry<Type = EntryType> {
  type: Type;
  /** A file's SHA-256, or a link's target. Empty for a directory. `undefined` for a file that has not been read yet. */
  content: string | undefined;
  mode: number;
  /** Of what is there, all of it. Of what should be or was written, only what a script declared. */
  owner?: Owner;
}

/** What the index is to say about a path. A new file's hash comes when it is staged. */
export interface PlannedRecord extends Entry {
  task: string;
  /** Vouches that the path still holds this. */
  stamp: number;
  /** The stamp of the source. While a source has it, it has this content and need not be read. */
  origin: number;
  /** A sum of `Flag`s. */
  flags: number;
}

/** What we last wrote at a path. */
export interface IndexRecord extends PlannedRecord {
  content: string;
}

export const Flag = {
  /** A directory that we made, and so may remove. */
  created: 1,
  /** A directory that `purgeUnknownFiles` may empty. */
  declared: 2,
  secret: 4,
  /** A copy of what was shipped is kept, to merge from. */
  base: 8,
  /** A directory that is a link to a tree, so that all beneath it changes at once. */
  atomic: 16,
  /** A file that lost its group's rights, as it could not keep its group or its ACL. */
  narrowed: 32,
} as const;

/** For an entry whose content is known by now: a link, or a file that has been read. */
export function contentOf({ content }: Pick<Entry, 'content'>): string {
  if (content === undefined) throw new Error('The hash of a file is asked for before it has been read.');
  return content;
}

export function sameMode(actual: Entry<string>, wanted: Entry): boolean {
  if (wanted.type === 'link') return true;
  // All that Windows keeps of a mode is whether a file is read-only.
  if (isWindows) return wanted.type === 'directory' || (actual.mode & 0o200) === (wanted.mode & 0o200);
  // A directory inherits this bit from its parent, which is how operators share a tree with a group.
  return actual.mode === wanted.mode || (wanted.type === 'directory' && actual.mode === (wanted.mode | setGroupId));
}

export function sameContent(actual: Entry<string>, wanted: Entry): boolean {
  return actual.type === wanted.type && actual.content === wanted.content && wanted.content !== undefined;
}

export function sameAccess(actual: Entry<string>, wanted: Entry): boolean {
  return sameMode(actual, wanted) && hasOwner(actual.owner, wanted.owner);
}

export function sameEntry(actual: Entry<string>, wanted: Entry): boolean {
  return sameContent(actual, wanted) && sameAccess(actual, wanted);
}

export interface StoredResource extends Resource<unknown> {
  readonly type: string;
}

/** A modification handler as data, so that it still covers its files when its script is out of reach. */
export interface StoredHandler {
  readonly project: string;
  readonly name: string;
  /** The name of a built-in handler. */
  readonly handler: string;
  readonly suffix?: string;
  readonly sideFiles?: string;
  readonly ignoreDrift?: boolean;
  readonly keepOnUndeploy?: boolean;
  readonly priority: string;
  readonly dir: string;
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  /** In place of patterns, for a handler that selects by predicate. */
  readonly paths?: readonly string[];
}

/** Enough to tell that an installation has been moved or copied, and where its paths are now. */
export interface Anchor {
  readonly installationDirectory: string;
  /** The targets that were given as relative paths. */
  readonly relativeTargets: readonly string[];
}

/** All that the index says besides its paths. */
export interface IndexHeader extends Anchor {
  readonly configName: string;
  readonly localDirectory: string;
  readonly shareDirectory: string;
  /** Tells a local directory that was emptied from a bare mount point. */
  readonly localInode?: number;
  readonly hostType?: string;
  readonly environment?: string;
  /** Where those two came from. A later command that leaves out an option gets it again. */
  readonly origins?: Readonly<Partial<Record<'hostType' | 'environment', 'option' | 'config'>>>;
  /** The config read a property that was given, so that the targets may depend on it. */
  readonly usesProperties?: boolean;
  readonly user?: string;
  readonly assembly?: ModuleId;
  readonly components: readonly ModuleId[];
  /** The file sets that state a version. */
  readonly fileSets?: readonly { readonly name: string; readonly task: string; readonly version: string }[];
  /** The SHA-256 of each script that came from a repository, by `org:name`. */
  readonly scripts: Readonly<Record<string, string>>;
  /** The lines that hold secrets, by the hash of the file, so that a later diff can hide just those. */
  readonly secretLines?: Readonly<Record<string, readonly number[]>>;
  /** What the release ships for paths that kept an earlier version: a conflict, a kept edit, a copy that was lost. */
  readonly held?: readonly { readonly path: string; readonly content: string }[];
  readonly defaultHandler: string;
  readonly priorities: readonly string[];
  /** The modification handlers, under the name that the format gives them. */
  readonly guards: readonly StoredHandler[];
  readonly resources: readonly StoredResource[];
}

export type Targets = Pick<IndexHeader, 'localDirectory' | 'shareDirectory'>;

export function targetsOf(...all: (Targets | undefined)[]): string[] {
  return all.flatMap((one) => (one ? [one.localDirectory, one.shareDirectory] : []));
}

/** The records of an index as they are in its file. */
export interface StoredIndex {
  readonly lines: StateLines;
  /** Where the installation was when they were written. */
  readonly anchor: Anchor;
  /** Where it is now. */
  readonly installationDirectory: string;
}

export interface Index {
  /** Missing before the first deployment. */
  readonly header: IndexHeader | undefined;
  /** By absolute path. */
  readonly records: Map<string, IndexRecord>;
  readonly stored?: StoredIndex;
  /** The task of each parsed line, by its number. Missing when the lines hold the paths of another place. */
  readonly parsedLines?: Map<number, string>;
  /** By task, the stored lines whose records are not in `records`, because their file set rests. */
  readonly skippedLines?: Map<string, number[]>;
}
