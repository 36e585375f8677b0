import { join } from 'node:path';
import { StowlineError } from '../../support/error';
import { readIfPresent, replacePrivate } from '../../support/files';
import type { HostRecord } from './records';

const version = 1;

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

export function writeRecord(store: string, record: HostRecord): void {
  replacePrivate(join(store, 'fleet.json'), [JSON.stringify({ version, ...record })], true);
}
