import { join } from 'node:path';
import { StowlineError } from '../../support/error';
import { readIfPresent, replacePrivate } from '../../support/files';
import type { Notes } from './protocol';

const version = 1;

/** What a host remembers of rollouts, beside its own state. */
export interface HostRecord {
  /** The release whose config and scripts belong to what is installed. */
  readonly current?: string;
  /** The release of each entry of the history, oldest first. */
  readonly runs: readonly { readonly id: number; readonly release: string }[];
  readonly notes: Notes;
}

export function readRecord(store: string): HostRecord {
  const file = join(store, 'fleet.json');
  const bytes = readIfPresent(file);
  if (!bytes) return { runs: [], notes: {} };
  let stored: (HostRecord & { version: number }) | undefined;
  try {
    stored = JSON.parse(bytes.toString());
  } catch {
    // Reported below.
  }
  if (stored?.version === version && Array.isArray(stored.runs) && stored.notes) return stored;
  if (Number(stored?.version) > version) {
    throw new StowlineError({
      code: 'STATE_TOO_NEW',
      message: `${file} has format version ${stored?.version}, and this Stowline reads up to version ${version}.`,
      hint: 'Use the newer Stowline that wrote it. Nothing has been changed.',
    });
  }
  const hint = "Delete it, and run 'deploy fleet deploy'. The installation and its history are not affected.";
  throw new StowlineError({ code: 'STATE_DAMAGED', message: `${file} is damaged.`, hint });
}

export function updateRecord(store: string, change: (record: HostRecord) => Partial<HostRecord>): void {
  const record = readRecord(store);
  const text = JSON.stringify({ version, ...record, ...change(record) });
  if (text !== JSON.stringify(record)) replacePrivate(join(store, 'fleet.json'), [text], true);
}
