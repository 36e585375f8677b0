import { readFileSync } from 'node:fs';
import { isBinary } from '../formats/text';
import { contentDiff, diffHead, largestDiffedFile, undiffable } from '../plan/diff';
import { secretsOfEdit } from '../plan/diff-secrets';
import { type Actual, RealDisk } from '../plan/disk';
import { compareWithIndex, type Listing } from '../run/listing';
import type { Session } from '../run/session';
import { Flag, type Index, type IndexRecord, sameContent, targetsOf } from '../state/records';
import { conflictedFileOf } from '../state/side-files';
import { errorCode, StowlineError } from '../support/error';
import { lstatIfPresent } from '../support/files';
import { isWithin, printablePath } from '../support/paths';
import { unmaskLines } from '../support/secrets/masks';
import { redact } from '../support/secrets/registry';
import { spellingsOf } from './named-path';
import { openConflicts } from './open-conflicts';
import { ShippedVersions } from './shipped-versions';

/** A deployed path that somebody has changed. */
export interface LocalEdit {
  readonly path: string;
  readonly task: string;
  readonly state: 'modified' | 'missing' | 'type-changed' | 'unreadable';
  /** Where the new version is, while the file has an open conflict. */
  readonly conflict?: string;
  /** Unified, from what was shipped to what is there, with no secret in it. */
  readonly diff: string;
}

/** An edit whose diff is yet to be made. */
export interface Drift extends Omit<LocalEdit, 'diff'> {
  readonly record: IndexRecord;
}

function isDrift(state: string): state is Drift['state'] {
  return ['modified', 'missing', 'type-changed', 'unreadable'].includes(state);
}

/** A file that was there before us has no record, and is compared with the version that it conflicts with. */
export function driftIn({ resources, index }: Listing, { site }: Session): Drift[] {
  const conflicts = new Map(openConflicts(site, index).map((conflict) => [conflict.path, conflict]));
  const drift = resources.flatMap(({ path, type, state }): Drift[] => {
    const record = index.records.get(path);
    if (record?.type !== type || !isDrift(state) || conflictedFileOf(site, path)) return [];
    return [{ path, task: record.task, state, conflict: conflicts.get(path)?.other, record }];
  });
  for (const { path, other, record } of conflicts.values())
    if (!index.records.has(path)) drift.push({ path, task: record.task, state: 'modified', conflict: other, record });
  return drift.sort((a, b) => (a.path < b.path ? -1 : 1));
}

/** Makes the diffs of local edits. */
export class EditDiffs {
  readonly versions: ShippedVersions;
  /** The files for which it had nothing to compare with. */
  readonly uncompared = new Set<string>();

  constructor(
    session: Session,
    private readonly index: Index,
  ) {
    this.versions = new ShippedVersions(session, index);
  }

  async of({ path, record }: Drift, mostEdits?: number): Promise<string> {
    try {
      const disk = new RealDisk(new Map(), new Set(), targetsOf(this.index.header));
      const actual = (disk.at(path)?.size ?? 0) > largestDiffedFile ? disk.at(path) : disk.hashed(path);
      const isSame = record.type !== 'file' || (actual && sameContent(actual, record));
      const hunks = isSame ? [] : await this.hunks(path, record, actual, mostEdits);
      return redact([...diffHead(path, record, actual), ...hunks].join('\n'));
    } catch (error) {
      if (!['EACCES', 'EPERM', 'EIO'].includes(errorCode(error) ?? '')) throw error;
      return redact([...diffHead(path, record, record), `(cannot be read: ${errorCode(error)})`].join('\n'));
    }
  }

  private async hunks(
    path: string,
    record: IndexRecord,
    actual: Actual | undefined,
    mostEdits?: number,
  ): Promise<string[]> {
    const { index } = this;
    const isFile = actual?.type === 'file';
    if (isFile && (actual.size ?? 0) > largestDiffedFile) return [undiffable];
    const live = isFile ? readFileSync(path) : new Uint8Array();
    if (isBinary(live)) return [undiffable];
    if (record.flags & Flag.secret && !index.header?.secretLines?.[record.content])
      return ['(the whole file is secret)'];
    const version = this.versions.find(record.content);
    this.uncompared.delete(path);
    if (!version) {
      if (isFile) this.uncompared.add(path);
      return ['(no copy of the deployed version is left)'];
    }
    const sides = version.isMasked
      ? unmaskLines(version.bytes, record.content, live)
      : { shipped: version.bytes, live, isWhole: true };
    return contentDiff(
      path,
      [{ bytes: sides.shipped }, isFile ? { bytes: sides.live } : undefined],
      (shipped, edited) => secretsOfEdit({ path, record }, shipped, edited, index, sides.isWhole),
      mostEdits,
    );
  }
}

function chosenBy(given: string, session: Session, index: Index, drift: readonly Drift[]): string {
  const spellings = spellingsOf(given, session, index);
  const deployed = [...index.records.keys(), ...drift.map(({ path }) => path)];
  const chosen = spellings.find((spelling) => deployed.some((path) => isWithin(spelling, path)));
  if (chosen !== undefined) return chosen;
  const [path = given] = spellings;
  throw new StowlineError({
    code: 'NOT_DEPLOYED',
    message: `${printablePath(path)} ${lstatIfPresent(path) ? 'was not deployed by Stowline' : 'does not exist, and was not deployed'}, so there is nothing to compare it with.`,
    hint: "'deploy listing --all' lists what is deployed.",
  });
}

/** What differs from the index at or beneath `paths`, or anywhere. It changes nothing, and needs no network. */
export async function localEdits(session: Session, paths: readonly string[]): Promise<LocalEdit[]> {
  const listing = await compareWithIndex(session, false);
  const { index } = listing;
  const all = driftIn(listing, session);
  if (!index.header) session.reporter.warn('Nothing is deployed.');
  const chosen = paths.map((given) => chosenBy(given, session, index, all));
  const drift = all.filter(({ path }) => chosen.length === 0 || chosen.some((folder) => isWithin(folder, path)));
  const diffs = new EditDiffs(session, index);
  const texts = new Map<Drift, string>();
  for (const each of drift) texts.set(each, await diffs.of(each));
  await diffs.versions.makeAgain([...diffs.uncompared]);
  for (const each of drift) if (diffs.uncompared.has(each.path)) texts.set(each, await diffs.of(each));
  for (const path of diffs.uncompared) {
    session.reporter.warn(
      `${printablePath(path)} was edited, but its source has changed and no copy of the deployed version is left. 'deploy plan --diff' compares it with the new one.`,
    );
  }
  return drift.map((each) => {
    const { record, ...edit } = each;
    return { ...edit, diff: texts.get(each) ?? '' };
  });
}
