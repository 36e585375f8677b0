import { type Problem, throwProblems } from '../support/error';
import { unsafeEntry } from './archive-errors';
import type { ArchiveEntry } from './entry';

const mostProblems = 20;

/** Matches every name that is unsafe or not yet normal, and few others. */
const needsCare = /^$|^.:|(?:^|\/)\.{0,2}(?:\/|$)|[\\\0]/;

/** Without `.` and empty segments. The archive's root is the empty name. */
function normalName(name: string): string {
  return name
    .split('/')
    .filter((segment) => segment !== '' && segment !== '.')
    .join('/');
}

function whyUnsafe(name: string): string | undefined {
  if (name.includes('\0')) return 'its name holds a NUL character';
  if (/^[/\\]/.test(name)) return 'its path is absolute';
  if (/^[a-z]:/i.test(normalName(name))) return 'its path starts with a drive letter';
  if (name.split(/[/\\]/).includes('..')) return 'its path holds "..", which can lead out of the target';
  return undefined;
}

/** Collects an archive's entries into a tree that is safe to deploy. The last entry of a name wins. */
export class EntryTable {
  /** Entries for the root, and those that a later one replaced. */
  readonly dropped: ArchiveEntry[] = [];
  /** Every name that has something beneath it. Filled by `finish`. */
  readonly parents = new Set<string>();
  private readonly byName = new Map<string, ArchiveEntry>();
  private readonly problems: Problem[] = [];
  private readonly file: string;

  constructor(file: string) {
    this.file = file;
  }

  /** Takes the entry with its name as recorded, and makes that name normal. */
  add(entry: ArchiveEntry): void {
    if (needsCare.test(entry.name)) {
      const name = normalName(entry.name);
      if (name === '' && entry.type === 'directory') {
        this.dropped.push(entry);
        return;
      }
      const cause = name === '' ? 'it has no name' : whyUnsafe(entry.name);
      if (cause !== undefined) {
        this.report(unsafeEntry(this.file, entry.name, cause));
        return;
      }
      entry.name = name;
    }
    const earlier = this.byName.get(entry.name);
    if (earlier) {
      this.dropped.push(earlier);
      // Keeps the entries in the order of their data, which is the fast order to read them in.
      this.byName.delete(entry.name);
    }
    this.byName.set(entry.name, entry);
  }

  get(name: string): ArchiveEntry | undefined {
    return this.byName.get(normalName(name));
  }

  report(problem: Problem): void {
    if (this.problems.push(problem) >= mostProblems) throwProblems(this.problems);
  }

  finish(): ArchiveEntry[] {
    const entries = [...this.byName.values()];
    let previous = '';
    for (const { name } of entries) {
      const slash = name.lastIndexOf('/');
      if (slash < 0 || (slash === previous.length && name.startsWith(previous))) continue;
      previous = name.slice(0, slash);
      this.addParents(previous, name);
    }
    throwProblems(this.problems);
    return entries;
  }

  private addParents(nearest: string, name: string): void {
    let parent = nearest;
    while (parent !== '' && !this.parents.has(parent)) {
      this.parents.add(parent);
      const type = this.byName.get(parent)?.type ?? 'directory';
      if (type !== 'directory') {
        this.report(unsafeEntry(this.file, name, `it lies beneath the archive's ${type} ${JSON.stringify(parent)}`));
      }
      parent = parent.slice(0, Math.max(parent.lastIndexOf('/'), 0));
    }
  }
}
