import { join } from 'node:path';
import type { InterruptedRun, ListedPath, ListingReport } from '../api/results';
import type { Disk } from '../plan/disk';
import { Handlers } from '../plan/handlers';
import { observe } from '../plan/observe';
import { inspectResource } from '../plan/plan-resources';
import { Flag, type Index, type IndexRecord, sameEntry, targetsOf } from '../state/records';
import { errorCode } from '../support/error';
import { childrenOf, lstatIfPresent } from '../support/files';
import { throwIfInterrupted } from '../support/interruption';
import { LinkGuard } from '../support/link-guard';
import { hasOwner } from '../support/owners';
import { areaPrefix, childOf, isWithin, parentOf, printablePath } from '../support/paths';
import { writeAtomically } from '../support/write-atomically';
import { resourceTypesOf } from '../tasks/collect-desired';
import { pumpFile } from '../workers/transfer-job';
import { loadState, reportUnfinishedRun } from './open-state';
import type { Session } from './session';

export interface ListedResource extends ListedPath {
  readonly letter: string;
}

export interface Listing {
  /** By path, then plugins' resources. */
  readonly resources: readonly ListedResource[];
  /** Missing when it could not be written. */
  readonly file?: string;
  readonly index: Index;
  readonly interrupted?: InterruptedRun;
}

const letters = { file: 'F', directory: 'D', link: 'L' } as const;
const marks = {
  ok: ' ',
  modified: 'M',
  missing: '!',
  unknown: '?',
  'type-changed': '~',
  unreadable: 'X',
  exempt: '-',
} as const;

function listingLine({ letter, state, path, task }: ListedResource): string {
  return `${letter}${marks[state]} ${printablePath(path)}${task ? ` (${task})` : ''}`;
}

export function formatListing(resources: readonly ListedResource[], all: boolean): string {
  return (all ? resources : resources.filter(({ state }) => state !== 'ok')).map(listingLine).join('\n');
}

export function stateOf(
  path: string,
  record: IndexRecord,
  disk: Disk,
  { header }: Index,
): 'ok' | 'missing' | 'type-changed' | 'modified' {
  const actual = disk.at(path);
  if (actual === record) return 'ok';
  if (!actual) return 'missing';
  if (record.flags & Flag.atomic && !actual.tree) return 'type-changed';
  const behind = record.type === 'directory' && actual.type === 'link' ? disk.directoryBehind(path) : undefined;
  if (behind) return hasOwner(behind.owner, record.owner) ? 'ok' : 'modified';
  if (actual.type !== record.type) return 'type-changed';
  const isForeignTarget =
    !(record.flags & Flag.created) && (path === header?.localDirectory || path === header?.shareDirectory);
  return (isForeignTarget && hasOwner(actual.owner, record.owner)) || sameEntry(actual, record) ? 'ok' : 'modified';
}

/** What else is in the directories that hold our files. Only beneath our own directories does the search go on down. */
function findUnknown({ header, records }: Index): ListedResource[] {
  const targets = targetsOf(header);
  const guard = new LinkGuard(targets);
  const searched = new Set<string>();
  for (const [path, { type }] of records) {
    let directory = type === 'directory' ? path : parentOf(path);
    while (
      !searched.has(directory) &&
      (records.has(directory) || targets.some((target) => isWithin(target, directory)))
    ) {
      searched.add(directory);
      directory = parentOf(directory);
    }
  }
  const unknown: ListedResource[] = [];
  const search = (directory: string, goesDown: boolean): void => {
    for (const child of guard.plantedOn(directory) ? [] : childrenOf(directory)) {
      const path = childOf(directory, child.name);
      if (records.has(path) || searched.has(path) || child.name.startsWith(areaPrefix)) continue;
      const type = child.isDirectory() ? 'directory' : child.isSymbolicLink() ? 'link' : 'file';
      unknown.push({ path, type, letter: letters[type], task: null, state: 'unknown' });
      if (goesDown && type === 'directory') search(path, true);
    }
  };
  // A directory made only to hold a target, such as `out` above `out/local`, is not part of the installation.
  const isAboveTargets = (directory: string): boolean =>
    targets.some((target) => isWithin(directory, target)) && !targets.some((target) => isWithin(target, directory));
  for (const directory of searched) if (!isAboveTargets(directory)) search(directory, records.has(directory));
  return unknown;
}

async function listResources({ plugins, reporter, site }: Session, { header }: Index): Promise<ListedResource[]> {
  const types = resourceTypesOf(plugins, undefined);
  const listed: ListedResource[] = [];
  for (const resource of header?.resources ?? []) {
    const { path, task } = resource;
    const type = types.get(resource.type);
    if (!type)
      reporter.warn(
        `The ${resource.type} ${path} is not checked: no plugin in the config lists its type under 'resourceTypes'.`,
      );
    if (type?.letter)
      listed.push({
        path,
        type: type.name,
        letter: type.letter,
        task,
        state: await inspectResource(resource, type, site),
      });
  }
  return listed;
}

/** By a rename, so that no link is written through. A config in a read-only folder must not stop the check. */
function saveListing({ site, reporter }: Session, resources: readonly ListedResource[]): string | undefined {
  const file = join(site.installationDirectory, 'listing.txt');
  try {
    writeAtomically(file, resources.length > 0 ? `${formatListing(resources, true)}\n` : '');
    return file;
  } catch (error) {
    reporter.warn(`${file} cannot be written (${errorCode(error)}). 'deploy listing --all' prints what it would hold.`);
    return undefined;
  }
}

/** A path that cannot be read is one line of the listing, and not its end. */
async function observeReadable(
  session: Session,
  index: Index,
  suspects: readonly string[],
): Promise<{ disk: Disk; unreadable: Set<string> }> {
  const isReadable = (path: string): boolean => {
    try {
      if (lstatIfPresent(path)?.isFile()) pumpFile(path);
      return true;
    } catch (error) {
      session.reporter.warn(`${printablePath(path)} cannot be read (${errorCode(error)}).`);
      return false;
    }
  };
  try {
    return { disk: await observe(undefined, index, suspects, session), unreadable: new Set() };
  } catch {
    throwIfInterrupted(session.signal);
    const unreadable = new Set(suspects.filter((path) => !isReadable(path)));
    const others = suspects.filter((path) => !unreadable.has(path));
    return { disk: await observe(undefined, index, others, session), unreadable };
  }
}

function exemptionsOf({ header }: Index): (path: string) => boolean {
  if (!header?.guards.some(({ ignoreDrift }) => ignoreDrift)) return () => false;
  const handlers = new Handlers({ config: undefined, graph: undefined, stored: header, isComplete: false });
  return (path) => handlers.says('ignoreDrift', path);
}

export function listingReportOf({ resources, interrupted }: Listing): ListingReport {
  return { resources: resources.map(({ path, type, task, state }) => ({ path, type, task, state })), interrupted };
}

/** It writes nothing, and no script but the config is run. */
export async function compareWithIndex(session: Session, verify: boolean): Promise<Listing> {
  const { stopwatch } = session.options;
  const interrupted = reportUnfinishedRun(session);
  const { index, suspects } = loadState(session, { verify });
  const resources = findUnknown(index);
  const { disk, unreadable } = await observeReadable(session, index, await suspects());
  stopwatch.lap('observe');
  const isExempt = exemptionsOf(index);
  for (const [path, record] of index.records) {
    const state = unreadable.has(path) ? 'unreadable' : stateOf(path, record, disk, index);
    resources.push({
      path,
      type: record.type,
      letter: letters[record.type],
      task: record.task,
      state: state !== 'ok' && isExempt(path) ? 'exempt' : state,
    });
  }
  resources.sort((a, b) => (a.path < b.path ? -1 : 1));
  resources.push(...(await listResources(session, index)));
  return { resources, index, interrupted };
}

/** Compares the target with the index, and writes `listing.txt`. */
export async function writeListing(session: Session, verify: boolean): Promise<Listing> {
  const listing = await compareWithIndex(session, verify);
  const file = saveListing(session, listing.resources);
  session.options.stopwatch.lap('list');
  return { ...listing, file };
}
