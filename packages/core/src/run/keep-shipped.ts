import { closeSync, constants, mkdirSync, openSync, readSync } from 'node:fs';
import { dirname } from 'node:path';
import { isBinary } from '../formats/text';
import type { Plan } from '../plan/plan';
import type { StateLocation } from '../state/index-file';
import { contentOf, Flag, type Index, type IndexHeader, type IndexRecord } from '../state/records';
import {
  appendShippedCopies,
  readShippedCopies,
  type ShippedCopy,
  sizeOfShippedCopies,
  writeShippedCopies,
} from '../state/shipped-copies';
import { asideDirectory } from '../state/side-files';
import { bulkLstat, typeOfMode } from '../support/bulk-lstat';
import { sha256 } from '../support/hash';
import { isWithin } from '../support/paths';
import { maskLines } from '../support/secrets/masks';
import { noStamp } from '../support/stamp';
import { type Budget, largestFile, rankByName } from '../tasks/likely-edited';

const perRun: Budget = { files: 1000, bytes: 8 * 2 ** 20 };
const inAll: Budget = { files: 5000, bytes: 16 * 2 ** 20 };
/** The sizes at which an upgrade only adds its copies: a smaller file is rewritten at no cost, and a larger one must shrink. */
const appendable = { from: 2 ** 20, to: 1.5 * inAll.bytes };

/** The folders in the state that the plan puts side files in. They are no part of the installation, so it has no change for them. */
export function makeAsideFolders(location: StateLocation, { notices }: Plan): void {
  for (const { other } of notices)
    if (other && isWithin(asideDirectory(location), other)) mkdirSync(dirname(other), { recursive: true, mode: 0o700 });
}

/** Reads small files side by side into one buffer, so that they can be written in one piece. */
class Shelf {
  private readonly bytes = Buffer.allocUnsafeSlow(perRun.bytes + largestFile + 1);
  private filled = 0;

  get isFull(): boolean {
    return this.filled >= perRun.bytes;
  }

  /** The next read takes its place, unless it is kept. */
  read(path: string): Buffer | undefined {
    const stats = bulkLstat(path);
    if (!stats || typeOfMode(stats.mode) !== 'file' || stats.size > largestFile) return undefined;
    const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      return this.bytes.subarray(
        this.filled,
        this.filled + readSync(descriptor, this.bytes, this.filled, stats.size, 0),
      );
    } finally {
      closeSync(descriptor);
    }
  }

  keep({ length }: Buffer): void {
    this.filled += length;
  }
}

function copyOf(
  shelf: Shelf,
  path: string,
  { content, flags }: IndexRecord,
  rank: number,
  header: IndexHeader,
): ShippedCopy | undefined {
  const secretLines = header.secretLines?.[content];
  if (flags & Flag.secret && !secretLines) return undefined;
  try {
    const bytes = shelf.read(path);
    if (!bytes || isBinary(bytes) || sha256(bytes) !== content) return undefined;
    shelf.keep(bytes);
    return { path, content, rank, isMasked: !!secretLines, bytes: secretLines ? maskLines(bytes, secretLines) : bytes };
  } catch {
    // Its mode or its owner may close it even to us.
    return undefined;
  }
}

function newCopies({ records }: Plan, index: Index, header: IndexHeader): ShippedCopy[] {
  const ranks: [string, IndexRecord][][] = [[], [], []];
  for (const [path, record] of records) {
    if (record?.type !== 'file' || record.flags & Flag.base || index.records.get(path)?.content === record.content)
      continue;
    const rank = rankByName(path);
    const list = rank === undefined ? undefined : ranks[record.origin === noStamp ? 0 : rank];
    if (list && list.length < perRun.files) list.push([path, { ...record, content: contentOf(record) }]);
  }
  const candidates = ranks.flatMap((list, rank) => list.map(([path, record]) => ({ path, record, rank })));
  const copies: ShippedCopy[] = [];
  const shelf = new Shelf();
  for (const { path, record, rank } of candidates.slice(0, perRun.files)) {
    const copy = shelf.isFull ? undefined : copyOf(shelf, path, record, rank, header);
    if (copy) copies.push(copy);
  }
  return copies;
}

/** Once the plan is applied: keeps what `deploy diff` compares with. Files under `merge` have their bases for that. */
export function keepShipped({ stateDirectory }: StateLocation, plan: Plan, index: Index, header: IndexHeader): void {
  const added = newCopies(plan, index, header);
  const size = sizeOfShippedCopies(stateDirectory);
  const hasNewSecrets = Object.keys(header.secretLines ?? {}).some((content) => !index.header?.secretLines?.[content]);
  if (added.length > 0 && !hasNewSecrets && size > appendable.from && size < appendable.to) {
    appendShippedCopies(stateDirectory, added);
    return;
  }
  const earlier = readShippedCopies(stateDirectory, { isToRewrite: true });
  const isWanted = ({ path, content, isMasked }: ShippedCopy): boolean => {
    // Some of its text has been called a secret since.
    if (!isMasked && header.secretLines?.[content]) return false;
    if (!plan.records.has(path)) return true;
    // The version before stays for a run more, in case this one is undone.
    const record = plan.records.get(path);
    return record !== undefined && [record, index.records.get(path)].some((each) => each?.content === content);
  };
  const kept = earlier.filter(isWanted);
  if (added.length === 0 && kept.length === earlier.length) return;
  const distinct = new Map([...added, ...kept].map((copy) => [`${copy.content}${copy.path}`, copy]));
  let left = inAll.bytes;
  const fitting = [...distinct.values()]
    .sort((a, b) => a.rank - b.rank)
    .slice(0, inAll.files)
    .filter(({ bytes }) => {
      left -= bytes.length;
      return left >= 0;
    });
  writeShippedCopies(stateDirectory, fitting);
}
