import { mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Site } from '../../api/resource-type';
import { encodeState, readStateValue, type StateFormat } from '../../state/state-file';
import { replacePrivate } from '../../support/files';
import { sha256 } from '../../support/hash';

/** The start of a foreground executable. */
export interface TrackedProcess {
  readonly pid: number;
  readonly birth: string;
  /** In the environment of all that it starts. */
  readonly token: string;
  /** ISO 8601. */
  readonly since: string;
}

/** What this installation knows of an executable. It is no part of the history. */
export interface ProcessRecord {
  /** The installation that last started it: see `originOf`. */
  readonly origin: string;
  /** What the operator last asked for. A deployment respects it. */
  readonly wanted?: 'running' | 'stopped';
  readonly process?: TrackedProcess;
  /** What rotates the log of `process`. */
  readonly logWatcher?: Pick<TrackedProcess, 'pid' | 'birth'>;
  /** Where the output of its last start or reload begins: in the log, or in the journal as milliseconds. */
  readonly logOffset?: number;
  /** A salted hash of the secrets that it was started with, to notice when they change. */
  readonly secrets?: { readonly salt: string; readonly hash: string };
}

const recordFormat: StateFormat = {
  name: 'process',
  version: 1,
  whenDamaged: "Stop that executable by hand if it runs, delete the file, and run 'deploy start'.",
};

/** Readable, and unique whatever the name holds. */
export function fileNameOf(executable: string): string {
  const plain = executable.slice(1).replace(':', '.');
  if (/^[a-z0-9_-]{1,60}(\.[a-z0-9_-]{1,60})?$/.test(plain) && !executable.includes('.')) return plain;
  return `${plain.replace(/[^\w.-]/g, '_').slice(0, 60)}+${sha256(executable).slice(0, 8)}`;
}

function recordFile({ stateDirectory }: Site, executable: string): string {
  return join(stateDirectory, 'processes', `${fileNameOf(executable)}.jsonl`);
}

export function readRecord(site: Site, executable: string): ProcessRecord | undefined {
  return readStateValue(recordFile(site, executable), recordFormat);
}

export function writeRecord(site: Site, executable: string, record: ProcessRecord): void {
  const file = recordFile(site, executable);
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  replacePrivate(file, encodeState(recordFormat, [record]), true);
}

export function removeRecord(site: Site, executable: string): void {
  rmSync(recordFile(site, executable), { force: true });
}
