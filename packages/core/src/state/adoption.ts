import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { AdoptedFolder } from '../api/results';
import { replacePrivate } from '../support/files';
import { type HistoryEntry, whenHistoryIsDamaged } from './history';
import { chainOf } from './history-chain';
import { encodeState, readStateValue, type StateFormat } from './state-file';

const format: StateFormat = { name: 'history-adoption', version: 1, whenDamaged: whenHistoryIsDamaged };
const name = 'adoption.jsonl';

/** The run that took the folder over. Pruning keeps it, and the way back to it. */
export function adoptionIn(history: readonly HistoryEntry[]): HistoryEntry | undefined {
  return chainOf(history).findLast(({ command }) => command === 'adopt');
}

export function writeAdoption(entryDirectory: string, found: AdoptedFolder, flush: boolean): void {
  mkdirSync(entryDirectory, { recursive: true, mode: 0o700 });
  replacePrivate(join(entryDirectory, name), encodeState(format, [found]), flush);
}

export function readAdoption({ directory }: HistoryEntry): AdoptedFolder | undefined {
  return readStateValue(join(directory, name), format);
}
