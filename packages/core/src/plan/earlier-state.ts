import { readFileSync } from 'node:fs';
import type { Displaced, DisplacedPath } from '../state/displaced';
import { type Entry, Flag, type Index, type IndexRecord, sameContent, sameEntry } from '../state/records';
import { sha256 } from '../support/hash';
import { joinOwners, type Owner, partsOf, sameOwner } from '../support/owners';
import { type Claimant, type Desired, DesiredTree } from '../tasks/desired-tree';
import type { ContentSource } from '../workers/content-source';
import type { Disk } from './disk';
import { sameMeaning } from './draft';
import type { KeptCopies } from './kept-copies';
import { unmerge } from './unmerge';

/** Why a path will not be just what the earlier release ships with the edits of that time. */
export type Caveat =
  /** No whole copy of its earlier content is left, so it stays as it is. */
  | 'lost'
  /** It comes back with an edit, as the shipped bytes were never displaced. */
  | 'edited'
  /** It stays away for the same reason. */
  | 'deleted'
  /** It comes back without the edit that it had. */
  | 'pristine';

export interface EarlierState {
  readonly tree: DesiredTree;
  /** Paths that did not exist. */
  readonly absent: Set<string>;
  /** Records to put back for paths that are to be absent, or that no run changed on disk. */
  readonly records: Map<string, IndexRecord | undefined>;
  /** The files that are merged already, so that their handlers need not be asked. */
  readonly merged: Map<string, Uint8Array>;
  readonly caveats: Map<string, Caveat>;
  /** For the paths that are `lost`, what they should hold. */
  readonly wanted: Map<string, string>;
}

type Edits = 'merge' | 'keep' | 'overwrite';

interface Choice {
  /** Missing for nothing at all. */
  readonly entry: Entry | undefined;
  readonly caveat?: Caveat;
}

export interface UndoneRun extends Displaced {
  readonly isRepair: boolean;
}

export interface EarlierStateRequest {
  /** Oldest first. */
  readonly undone: readonly UndoneRun[];
  readonly index: Index;
  readonly disk: Disk;
  readonly copies: KeptCopies;
  /** What the path's handler does with an edit. Without it, exactly what was found is put back. */
  readonly editsAt: ((path: string) => Edits) | undefined;
  /** Paths that cannot be changed, and must not hold up the others. */
  readonly spared: ReadonlySet<string>;
}

type Rows = [DisplacedPath, ...DisplacedPath[]];

/** Directories that are only passed through keep the record they have. */
export function keepIndexedDirectories(tree: DesiredTree, index: Index): void {
  for (const desired of tree.entries.values()) {
    const record =
      desired.type === 'directory' && desired.indexAs === undefined ? index.records.get(desired.path) : undefined;
    if (record?.type !== 'directory') continue;
    desired.mode = record.mode;
    desired.flags = record.flags & (Flag.declared | Flag.atomic);
    desired.owner = record.owner;
    desired.hasChosenOwner = true;
    desired.hasChosenMode = true;
    desired.claimant = { task: record.task, running: true };
  }
}

function changedParts(before: Owner | undefined, now: Owner | undefined): Owner | undefined {
  if (!before || !now || sameOwner(before, now)) return undefined;
  return { uid: before.uid === now.uid ? undefined : before.uid, gid: before.gid === now.gid ? undefined : before.gid };
}

class Reconstruction implements EarlierState {
  readonly tree = new DesiredTree();
  readonly absent = new Set<string>();
  readonly records = new Map<string, IndexRecord | undefined>();
  readonly merged = new Map<string, Uint8Array>();
  readonly caveats = new Map<string, Caveat>();
  readonly wanted = new Map<string, string>();
  /** What the path that is being added had, besides what its record says. */
  private likeness: Pick<Desired, 'owner' | 'former' | 'isModeImposed'> = {};
  private readonly claimants = new Map<string, Claimant>();

  constructor(private readonly request: EarlierStateRequest) {}

  /** `rows` say how the path stood before each run that touched it or its record. */
  async add(path: string, rows: Rows, isMended: boolean, file: string | undefined): Promise<void> {
    const { index, editsAt, spared } = this.request;
    const { record, action } = rows[0];
    const current = index.records.get(path);
    const edits = record && record.type !== 'directory' ? editsAt?.(path) : undefined;
    const note = (caveat: Caveat | undefined): void => {
      if (caveat && !(caveat === 'pristine' && isMended)) this.caveats.set(path, caveat);
    };
    if (spared.has(path)) return this.leave(path, record);
    const isUnchanged = !edits || !current || (sameMeaning(record, current) && edits !== 'merge');
    if (isUnchanged && !rows.some(({ action }) => action)) return void this.records.set(path, record);
    this.likeness = this.likenessOf(path, rows, file);
    if (edits === 'merge' && current && (await this.bringBackMerged(path, rows, current)))
      return note(action === 'create' ? 'pristine' : undefined);
    const choice = this.choices(path, rows, edits).find(({ entry }) => this.bringBack(path, record, entry));
    return choice ? note(choice.caveat) : this.leave(path, record);
  }

  /** An owner that was declared since goes back to what was found. Only a deed of ours is undone, or the plan could fail. */
  private likenessOf(path: string, rows: Rows, file: string | undefined): Reconstruction['likeness'] {
    const { index, disk, editsAt } = this.request;
    const { record, was } = rows[0];
    const found = rows.find((row) => row.was)?.was;
    const declared = [...rows.map((row) => row.record), index.records.get(path)].reduce<Owner | undefined>(
      (all, one) => joinOwners(all, one?.owner),
      undefined,
    );
    // A file that was kept as somebody else's has no record to say what was declared for it.
    const isInPlace = was?.type === 'file' && disk.hashed(path)?.content === was.content;
    const earlier = partsOf(
      found?.owner,
      declared ?? (isInPlace && !record ? changedParts(was.owner, disk.at(path)?.owner) : undefined),
    );
    return {
      owner: editsAt ? joinOwners(record?.owner, earlier) : joinOwners(earlier, record?.owner),
      former: { file, owner: found?.owner },
      isModeImposed: isInPlace && was.mode === record?.mode,
    };
  }

  /** What the path may become, the best first. */
  private choices(path: string, rows: Rows, edits: Edits | undefined): Choice[] {
    const { record, was, action } = rows[0];
    const written = rows.find(({ action }) => action);
    if (!record || !this.request.editsAt) return [{ entry: written?.was }];
    const differs = (row: Rows[number]): boolean =>
      row.was !== undefined && !(row.record && sameEntry(row.was, { ...row.record, owner: undefined }));
    const hadDrift = was ? differs(rows[0]) : action !== undefined;
    // A file that a later run had to create had been deleted.
    const hadEdits = hadDrift || written?.action === 'create' || (edits === 'merge' && rows.some(differs));
    const shipped: Choice = { entry: record, caveat: edits && hadEdits ? 'pristine' : undefined };
    const found = was ?? written?.was;
    const asFound: Choice[] =
      (found || written) && (hadDrift || !action) ? [{ entry: found, caveat: found ? 'edited' : 'deleted' }] : [];
    const keepsEdit = edits && edits !== 'overwrite' && hadDrift && was && !this.hasDrift(path);
    return keepsEdit ? [...asFound, shipped] : [shipped, ...asFound];
  }

  private hasDrift(path: string): boolean {
    const current = this.request.index.records.get(path);
    const actual = this.request.disk.hashed(path);
    return actual !== undefined && !(current && sameContent(actual, current));
  }

  private async bringBackMerged(path: string, rows: Rows, current: IndexRecord): Promise<boolean> {
    const { record, was } = rows[0];
    const actual = this.request.disk.hashed(path);
    if (record?.type !== 'file' || !(record.flags & Flag.base) || actual?.type !== 'file') return false;
    const bytes = await unmerge(rows, current, readFileSync(path), this.request.copies);
    if (!bytes) return false;
    const content = sha256(bytes);
    this.desire(path, record, { type: 'file', content, mode: (was ?? record).mode }, { bytes });
    this.merged.set(path, bytes);
    if (content === current.content && content !== record.content) this.caveats.set(path, 'edited');
    return true;
  }

  /** False if the bytes are not to be had. */
  private bringBack(path: string, record: IndexRecord | undefined, entry: Entry | undefined): boolean {
    const { disk, copies } = this.request;
    if (!entry) {
      this.absent.add(path);
      this.records.set(path, record);
      return true;
    }
    const actual = entry.type === 'file' ? disk.hashed(path) : undefined;
    const needsBytes = entry.type === 'file' && !(actual && sameContent(actual, entry));
    const search = (): ContentSource | undefined =>
      entry.content === undefined ? copies.unhashedAt(path) : copies.sourceOf(entry.content);
    const source = needsBytes ? search() : undefined;
    if (needsBytes && !source) return false;
    this.desire(path, record, entry, source);
    return true;
  }

  /** The index goes on saying what was last written there, so that the next deployment replaces it. */
  private leave(path: string, record: IndexRecord | undefined): void {
    this.caveats.set(path, 'lost');
    if (record) this.wanted.set(path, record.content);
  }

  private desire(path: string, record: IndexRecord | undefined, entry: Entry, source: ContentSource | undefined): void {
    const task = record?.task ?? this.request.index.records.get(path)?.task ?? ':deploy';
    const claimant = this.claimants.get(task) ?? { task, running: true };
    this.claimants.set(task, claimant);
    const { type, mode, content } = entry;
    const desired =
      type === 'directory' ? this.tree.directory(path, claimant) : this.tree.leaf(path, type, mode, claimant);
    const flags = record?.flags ?? 0;
    const chosen = { hasChosenMode: true, hasChosenOwner: true, indexAs: record ?? null };
    Object.assign(desired, { mode, content, source, claimant, flags }, chosen, this.likeness);
  }
}

/** Works out from the history what the target held before some runs, and what of that can be had again. */
export async function earlierState(request: EarlierStateRequest): Promise<EarlierState> {
  const rowsByPath = new Map<string, Rows>();
  const mended = new Set<string>();
  const files = new Map<string, string | undefined>();
  for (const { header, paths, isRepair, fileOf } of request.undone) {
    // A run that follows a deployment and found no index had lost it: what it adopted was ours before.
    const isReadoption = request.editsAt && !header && request.undone[0]?.header;
    for (const row of paths) {
      const rows = rowsByPath.get(row.path);
      if (isReadoption && !row.action) continue;
      if (rows) rows.push(row);
      else rowsByPath.set(row.path, [row]);
      const first = rows?.[0] ?? row;
      if (row.action && row.was && row.was.type === (first.record ?? first.was)?.type && !files.get(row.path))
        files.set(row.path, fileOf(row.path));
      if (!rows && isRepair) mended.add(row.path);
    }
  }
  const state = new Reconstruction(request);
  for (const [path, rows] of rowsByPath) await state.add(path, rows, mended.has(path), files.get(path));
  keepIndexedDirectories(state.tree, request.index);
  return state;
}
