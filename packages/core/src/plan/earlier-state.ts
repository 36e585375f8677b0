import { type Displaced, readDisplaced } from '../state/displaced';
import { type HistoryEntry, historyFormat } from '../state/history';
import type { MergeBases } from '../state/merge-bases';
import { type Entry, Flag, type Index, type IndexHeader, type IndexRecord } from '../state/records';
import { StowlineError } from '../support/error';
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
  /** Files that stay away for the same reason. */
  readonly deleted: readonly string[];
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

function sourceAt(file: string | undefined): ContentSource | undefined {
  const stats = file === undefined ? undefined : lstatIfPresent(file);
  return file !== undefined && stats?.isFile() ? { file, size: stats.size } : undefined;
}

/** Without the bytes that a run put away, going back would leave a mix of two versions. */
export function keptSource(path: string, file: string): ContentSource {
  const source = sourceAt(file);
  if (source) return source;
  throw new StowlineError({
    code: 'STATE_DAMAGED',
    message: `The history has lost ${file}, its copy of ${path}.`,
    hint: historyFormat('displaced').whenDamaged,
  });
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

function gather(
  runs: readonly Displaced[],
  exact: boolean,
): { paths: Map<string, EarlierPath>; filesByHash: Map<string, string> } {
  const paths = new Map<string, EarlierPath>();
  const filesByHash = new Map<string, string>();
  for (const run of runs) {
    // A run that follows a deployment and found no index had lost it: what it adopted was ours before.
    const isReadoption = !exact && !run.header;
    for (const { path, action, record, was } of run.paths) {
      if (isReadoption && !action) continue;
      const earlier = paths.get(path) ?? { record };
      paths.set(path, earlier);
      const file = was?.type === 'file' ? run.fileOf(path) : undefined;
      if (file && was?.content) filesByHash.set(was.content, file);
      if (action && earlier.was === undefined) Object.assign(earlier, { was: was ?? null, file });
    }
  }
  return { paths, filesByHash };
}

/**
 * Works out from the history alone what the target held before some runs: what was shipped where that can be had, and
 * otherwise what those runs found.
 */
export function earlierState({
  undone,
  installationDirectory,
  index,
  bases,
  exact,
}: EarlierStateRequest): EarlierState {
  const runs = undone.map((entry) => readDisplaced(entry.directory, installationDirectory));
  const { paths, filesByHash } = gather(runs, exact);
  const tree = new DesiredTree();
  const absent = new Set<string>();
  const records = new Map<string, IndexRecord | undefined>();
  const edited: string[] = [];
  const deleted: string[] = [];
  const claimants = new Map<string, Claimant>();
  const shipped = ({ content, flags }: IndexRecord): ContentSource | undefined => {
    const base = flags & Flag.base ? bases.read(content) : undefined;
    return base ? { bytes: base } : sourceAt(filesByHash.get(content));
  };
  for (const [path, { record, was, file }] of paths) {
    if (was === undefined) {
      records.set(path, record);
      continue;
    }
    const hadDrift = !exact && record?.type === 'file' && (was?.type !== 'file' || was.content !== record.content);
    const pristine = hadDrift ? shipped(record) : undefined;
    const isLost = hadDrift && !pristine && index.records.get(path)?.content !== record.content;
    const entry = record && !exact && !isLost ? record : was;
    if (isLost) (was ? edited : deleted).push(path);
    if (!entry) {
      absent.add(path);
      records.set(path, record);
      continue;
    }
    const task = record?.task ?? index.records.get(path)?.task ?? ':deploy';
    const claimant = claimants.get(task) ?? { task, running: true };
    claimants.set(task, claimant);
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
    if (entry.type !== 'file') continue;
    if (pristine || entry.content !== was?.content) desired.source = pristine;
    else {
      // A change of mode alone puts no bytes away.
      const kept = file ?? filesByHash.get(entry.content);
      desired.source = kept === undefined ? undefined : keptSource(path, kept);
    }
  }
  keepIndexedDirectories(tree, index);
  return { header: runs[0]?.header, tree, absent, records, edited, deleted };
}
