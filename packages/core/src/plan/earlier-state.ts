import { readDisplaced } from '../state/displaced';
import type { HistoryEntry } from '../state/history';
import type { MergeBases } from '../state/merge-bases';
import { type Entry, Flag, type Index, type IndexHeader, type IndexRecord } from '../state/records';
import { lstatIfPresent } from '../support/files';
import { type Claimant, DesiredTree } from '../tasks/desired-tree';
import type { ContentSource } from '../workers/content-source';

/** How a path stood before the runs that are being undone. */
interface EarlierPath {
  readonly record: IndexRecord | undefined;
  /** Set by the first of those runs that changed the path itself: what it found, or `null` for nothing. */
  was?: Entry | null;
  /** Where that run put the bytes. */
  file?: string;
}

export interface EarlierState {
  readonly header: IndexHeader | undefined;
  readonly tree: DesiredTree;
  /** Paths that did not exist. */
  readonly absent: ReadonlySet<string>;
  /** Records to put back for paths that are to be absent, or that no run changed on disk. */
  readonly records: ReadonlyMap<string, IndexRecord | undefined>;
  /** Files that come back with a local edit, as the shipped bytes were never displaced. */
  readonly edited: readonly string[];
}

export interface EarlierStateRequest {
  /** The runs to undo, oldest first. */
  readonly undone: readonly HistoryEntry[];
  readonly installationDirectory: string;
  readonly index: Index;
  readonly bases: MergeBases;
  /** Puts back exactly what was found, even where the shipped bytes are to be had. */
  readonly exact: boolean;
}

export function sourceAt(file: string | undefined): ContentSource | undefined {
  const stats = file === undefined ? undefined : lstatIfPresent(file);
  return file !== undefined && stats?.isFile() ? { file, size: stats.size } : undefined;
}

/** Directories that are only passed through keep the record they have. */
export function keepIndexedDirectories(tree: DesiredTree, index: Index): void {
  for (const desired of tree.entries.values()) {
    const record =
      desired.type === 'directory' && desired.indexAs === undefined ? index.records.get(desired.path) : undefined;
    if (record?.type !== 'directory') continue;
    desired.mode = record.mode;
    desired.flags = record.flags & Flag.declared;
    desired.hasChosenMode = true;
    desired.claimant = { task: record.task, running: true };
  }
}

/** Works out from the history alone what the target held before some runs. */
export function earlierState({
  undone,
  installationDirectory,
  index,
  bases,
  exact,
}: EarlierStateRequest): EarlierState {
  const paths = new Map<string, EarlierPath>();
  const filesByHash = new Map<string, string>();
  const runs = undone.map((entry) => readDisplaced(entry.directory, installationDirectory));
  for (const run of runs) {
    for (const { path, action, record, was } of run.paths) {
      const earlier = paths.get(path) ?? { record };
      paths.set(path, earlier);
      const file = was?.type === 'file' ? run.fileOf(path) : undefined;
      if (file && was?.content) filesByHash.set(was.content, file);
      if (action && earlier.was === undefined) Object.assign(earlier, { was: was ?? null, file });
    }
  }

  const tree = new DesiredTree();
  const absent = new Set<string>();
  const records = new Map<string, IndexRecord | undefined>();
  const edited: string[] = [];
  const claimants = new Map<string, Claimant>();
  const shipped = ({ content, flags }: IndexRecord): ContentSource | undefined => {
    const base = flags & Flag.base ? bases.read(content) : undefined;
    return base ? { bytes: base } : sourceAt(filesByHash.get(content));
  };
  for (const [path, { record, was, file }] of paths) {
    if (!was) {
      if (was === null) absent.add(path);
      records.set(path, record);
      continue;
    }
    const task = record?.task ?? index.records.get(path)?.task ?? ':deploy';
    const claimant = claimants.get(task) ?? { task, running: true };
    claimants.set(task, claimant);
    const hadDrift = record?.type === 'file' && was.content !== record.content;
    const pristine = hadDrift && !exact ? shipped(record) : undefined;
    const isLive = hadDrift && !exact && index.records.get(path)?.content === record.content;
    const entry =
      record && !exact && (pristine || isLive || !hadDrift) && (record.type === was.type || pristine) ? record : was;
    if (hadDrift && entry === was && !exact) edited.push(path);
    const desired =
      entry.type === 'directory' ? tree.directory(path, claimant) : tree.leaf(path, entry.type, entry.mode, claimant);
    Object.assign(desired, {
      mode: entry.mode,
      content: entry.content,
      hasChosenMode: true,
      indexAs: record ?? null,
      claimant,
      flags: record?.flags ?? 0,
    });
    if (entry.type === 'file')
      desired.source =
        pristine ?? (entry.content === was.content ? sourceAt(file ?? filesByHash.get(entry.content)) : undefined);
  }
  keepIndexedDirectories(tree, index);
  return { header: runs[0]?.header, tree, absent, records, edited };
}
