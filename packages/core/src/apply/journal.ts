import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { StateLocation } from '../state/index-file';
import type { Anchor } from '../state/records';
import { relocateAll, relocationOf } from '../state/relocate';
import { encodeState, readStateValue, type StateFormat } from '../state/state-file';
import { StowlineError } from '../support/error';
import { replacePrivate } from '../support/files';
import type { Owner } from '../support/owners';
import { parentOf } from '../support/paths';

/** A directory whose mode is set apart from the steps, since the steps need to write in it. */
export interface DirectoryMode {
  readonly path: string;
  /** Missing for a new directory. */
  readonly before?: number;
  /** Missing for one that is removed. */
  readonly after?: number;
}

/** Written before anything in the target is touched. */
export interface Journal {
  readonly anchor: Anchor;
  readonly command: string;
  /** ISO 8601. */
  readonly time: string;
  /** The history entry that the run becomes. */
  readonly id: number;
  /** Within them, root follows only its own links. */
  readonly targets: readonly string[];
  /** Staging directories, each on the file system of the paths it serves, with `new` and `old` inside. */
  readonly areas: readonly string[];
  readonly directories: readonly DirectoryMode[];
}

export interface Arrival {
  readonly staged: string;
  /** As in the index, and known once it is staged. Undoing saves whatever else it finds at the path. */
  content?: string;
}

export interface Owners {
  readonly before: Owner | undefined;
  readonly after: Owner;
}

/** One change to a live path. Whether it has happened can be read from the disk, so no progress is logged. */
export type CommitStep =
  | { readonly op: 'take'; readonly path: string; readonly slot: string }
  | ({ readonly op: 'place'; readonly path: string } & Arrival)
  | ({ readonly op: 'replace'; readonly path: string; readonly slot: string } & Arrival)
  /** Changes the case of a directory's name. By way of another name, as a direct rename may do nothing. */
  | { readonly op: 'respell'; readonly path: string; readonly from: string; readonly via: string }
  | { readonly op: 'exchange'; readonly path: string; readonly other: string; readonly toLink: boolean }
  | {
      readonly op: 'chmod';
      readonly path: string;
      readonly before: number;
      readonly after: number;
      readonly owners?: Owners;
    }
  /** For a directory or a link. */
  | { readonly op: 'chown'; readonly path: string; readonly owners: Owners };

/** Written when every byte is staged and flushed. */
export interface Commit {
  /** What changed in the target after this time, in ms since 1970, is not ours. */
  readonly stagedUntil: number;
  readonly steps: readonly CommitStep[];
}

export const leftoverPrefix = 'leftover-';

const whenDamaged =
  "Move the folder that holds it away, and the .stowline-* folders in the targets, whose 'old' has what the run displaced. Then run 'deploy deploy'.";
const journalFormat: StateFormat = { name: 'journal', version: 1, whenDamaged };
const commitFormat: StateFormat = { name: 'commit', version: 2, whenDamaged };

/**
 * The files of a run in progress. Which of them exist tells how far it came: without `commit` it was staging; with
 * `commit` and `index` it was changing live paths; once `index` has been renamed into place it has happened.
 */
export class RunFiles {
  readonly directory: string;
  readonly journal: string;
  readonly commit: string;
  readonly index: string;
  /** Becomes the history entry. */
  readonly entry: string;

  constructor(readonly location: StateLocation) {
    this.directory = join(location.stateDirectory, 'run');
    this.journal = join(this.directory, 'journal.jsonl');
    this.commit = join(this.directory, 'commit.jsonl');
    this.index = join(this.directory, 'index.jsonl');
    this.entry = join(this.directory, 'entry');
  }

  get hasHappened(): boolean {
    return existsSync(this.commit) && !existsSync(this.index);
  }

  writeJournal(journal: Journal, flush: boolean): void {
    replacePrivate(this.journal, encodeState(journalFormat, [journal]), flush);
  }

  /** Where the journal of a finished run goes while its staging folders cannot be removed. */
  leftover({ id, time }: Journal): string {
    return join(this.location.stateDirectory, `${leftoverPrefix}${id}-${Date.parse(time)}.jsonl`);
  }

  /** Live paths may have changed, and without the journal nothing says which. */
  refuseLostJournal(): void {
    if (existsSync(this.journal) || !existsSync(this.commit) || this.hasHappened) return;
    throw new StowlineError({ code: 'STATE_DAMAGED', message: `${this.journal} is missing.`, hint: whenDamaged });
  }

  /** A share that is not mounted must not pass for a run that has nothing left to undo or to keep. */
  refuseMissingArea({ areas }: Journal): void {
    const missing = areas.find((area) => !existsSync(area));
    if (!missing) return;
    throw new StowlineError({
      code: 'RECOVERY_FAILED',
      message: `An interrupted run cannot be recovered, as its staging folder ${missing} is missing.`,
      hint: `Mount that file system and run the command again. If the folder was deleted, delete ${this.directory} and the history beside it too, and run 'deploy deploy'.`,
    });
  }

  readJournal(file = this.journal): Journal | undefined {
    const journal = readStateValue<Journal>(file, journalFormat);
    if (!journal) return undefined;
    // Earlier releases named no targets. Their staging folders are at the top of them.
    return this.relocated({ ...journal, targets: journal.targets ?? journal.areas.map(parentOf) }, journal.anchor);
  }

  writeCommit(commit: Commit, flush: boolean): void {
    replacePrivate(this.commit, encodeState(commitFormat, [commit]), flush);
  }

  readCommit(): Commit | undefined {
    const anchor = readStateValue<Journal>(this.journal, journalFormat)?.anchor;
    return anchor && this.relocated(readStateValue<Commit>(this.commit, commitFormat), anchor);
  }

  private relocated<Value>(value: Value, anchor: Anchor): Value {
    return relocateAll(value, relocationOf(anchor, this.location.installationDirectory));
  }
}
