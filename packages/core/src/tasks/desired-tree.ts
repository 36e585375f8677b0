import type { Declared } from '../scripts/script-location';
import type { EntryType, IndexRecord, PlannedRecord } from '../state/records';
import type { Problem } from '../support/error';
import { firstFew } from '../support/first-few';
import { defaultDirectoryMode } from '../support/modes';
import type { Owner } from '../support/owners';
import { parentOf, printablePath } from '../support/paths';
import { noStamp } from '../support/stamp';
import { keepHeapTight, pathsForTightHeap } from '../support/tight-heap';
import type { ContentSource } from '../workers/content-source';

/** The declaration behind a desired path; its paths share one. */
export interface Claimant {
  readonly task: string;
  /** False when a partial run leaves its task out: its paths are then neither written nor obsolete. */
  readonly running: boolean;
  readonly project?: string;
  readonly declared?: Declared;
  readonly replaces?: boolean;
  readonly winsOver?: readonly string[];
  readonly fallback?: boolean;
  readonly unfiltered?: boolean;
  readonly refreshKey?: string;
}

/** `task` and `stamp` count only once a plan has made it the record of a new file. */
export interface Desired extends PlannedRecord {
  readonly path: string;
  readonly parent: Desired | undefined;
  claimant: Claimant;
  /** Missing for a file whose bytes are not to be had, and which can only be left where it is. */
  source: ContentSource | undefined;
  /** Where they are known: the lines that hold secrets, in the content with this hash. */
  secretLines?: { readonly content: string; readonly lines: readonly number[] };
  /** The files inside this archive that filters ran on, as `/srv/shop.war!/WEB-INF/web.xml`. */
  innerFiles?: readonly string[];
  /** A script chose the mode, so it holds for a directory that we did not make, and over a secret's 0600. */
  hasChosenMode: boolean;
  /** A permission chose the mode, so it holds for a file with the operator's text too, even where it opens it. */
  isModeImposed?: boolean;
  /** A permission chose the owner, so it holds for a directory that we did not make. */
  hasChosenOwner?: boolean;
  /** For what comes back or is a copy: the original, whose owner and attributes it takes where that is allowed. */
  former?: { readonly file?: string; readonly owner?: Owner };
  /** What the index is to say in place of this entry; `null` for nothing. For putting back an earlier state. */
  indexAs: IndexRecord | null | undefined;
}

export function newDesired(
  path: string,
  parent: Desired | undefined,
  type: EntryType,
  mode: number,
  claimant: Claimant,
): Desired {
  return {
    type,
    content: type === 'directory' ? '' : undefined,
    mode,
    path,
    parent,
    claimant,
    source: undefined,
    task: claimant.task,
    stamp: noStamp,
    origin: noStamp,
    flags: 0,
    hasChosenMode: false,
    indexAs: undefined,
  };
}

function beats(claimant: Claimant, other: Claimant): boolean {
  if (claimant.fallback || other.fallback) return !claimant.fallback;
  if (!claimant.replaces || claimant === other) return false;
  const winsOver = (winner: Claimant, loser: Claimant): boolean =>
    winner.winsOver?.some((name) => name === loser.project || `:${name}` === loser.project) ?? false;
  return !other.replaces || (winsOver(claimant, other) && !winsOver(other, claimant));
}

function describe({ task, declared }: Claimant): string {
  const location = declared?.();
  return location ? `${task} (${location})` : task;
}

const mostPathsNamed = 5;

/** Every path that some task wants, with the directories above it. Parents come before their children. */
export class DesiredTree {
  readonly entries = new Map<string, Desired>();
  /** All claims on each path that has several, in order. */
  private readonly contested = new Map<string, Desired[]>();
  private lastParent: Desired | undefined;

  /** The directory at `path`, implied by what lies beneath it unless the caller says more. */
  directory(path: string, claimant: Claimant): Desired {
    const known = this.entries.get(path);
    if (known?.type === 'directory' && (known.claimant.running || !claimant.running)) return known;
    const above = parentOf(path);
    const parent = above === path ? undefined : this.directory(above, claimant);
    if (known?.type === 'directory') {
      known.claimant = claimant;
      return known;
    }
    return this.claim(newDesired(path, parent, 'directory', defaultDirectoryMode, claimant), known);
  }

  /** A file or a link, for the caller to fill in. */
  leaf(path: string, type: EntryType, mode: number, claimant: Claimant): Desired {
    if (this.entries.size > pathsForTightHeap) keepHeapTight();
    const above = parentOf(path);
    if (this.lastParent?.path !== above || this.lastParent.claimant.running !== claimant.running) {
      this.lastParent = this.directory(above, claimant);
    }
    return this.claim(newDesired(path, this.lastParent, type, mode, claimant), this.entries.get(path));
  }

  /** The claims that lost to the one in `entries`. */
  losersAt(path: string): Desired[] {
    return (this.contested.get(path) ?? []).filter((claim) => claim !== this.entries.get(path));
  }

  isContested(path: string): boolean {
    return this.contested.size > 0 && this.contested.has(path);
  }

  /** Picks the winner of each contested path, and reports those that have none. */
  settle(): Problem[] {
    const pathsByRivals = new Map<string, string[]>();
    for (const [path, claims] of this.contested) {
      const winner = claims.find((claim) =>
        claims.every((other) => other === claim || beats(claim.claimant, other.claimant)),
      );
      if (winner && claims.every(({ type }) => type !== 'directory')) {
        this.entries.set(path, winner);
        continue;
      }
      const contenders = claims.filter(
        (claim) => claim.type === 'directory' || !claims.some((other) => beats(other.claimant, claim.claimant)),
      );
      const rivals = (contenders.length > 1 ? contenders : claims)
        .map(({ claimant, type }) => `${describe(claimant)}${type === 'directory' ? ' as a directory' : ''}`)
        .reduce((text, rival) => (text === rival ? `${text} twice` : `${text} and by ${rival}`));
      const paths = pathsByRivals.get(rivals) ?? [];
      paths.push(path);
      pathsByRivals.set(rivals, paths);
    }
    return [...pathsByRivals].map(([rivals, paths]) => {
      return {
        code: 'DUPLICATE_PATH',
        message: `${firstFew(paths, mostPathsNamed, printablePath)} ${paths.length > 1 ? 'are' : 'is'} claimed by ${rivals}.`,
        hint: "Exclude it from all but one, or give the file set that is to win 'replaces: true', and 'winsOver' if both replace.",
      };
    });
  }

  private claim(desired: Desired, rival: Desired | undefined): Desired {
    if (rival) this.contested.set(desired.path, [...(this.contested.get(desired.path) ?? [rival]), desired]);
    if (!rival || desired.type === 'directory') this.entries.set(desired.path, desired);
    return desired;
  }
}
