import type { DocumentValue, StructuredDocument } from '../../api/filter-options';
import { isStowlineError, StowlineError } from '../../support/error';
import { withLineFeeds } from '../text';
import { Changes } from './changes';
import { dataOf, isSame } from './data';
import { stepIn } from './layout';
import { withEndingsOf } from './line-endings';
import { type Found, locate, type Place, slotsIn, valueAt } from './locate';
import { guardingDepth, parseDocument } from './parse';
import { parsePath, type Step } from './path';
import type { Reading, Syntax } from './syntax';
import { type Collection, item, write } from './tree';

export interface EditorOptions extends Reading {
  canEncode(text: string): boolean;
  warn(message: string): void;
}

const isFound = ({ rest }: Found): boolean => rest.length === 0;

/** Edits a document by path. Values must have been checked. */
export class DocumentEditor implements StructuredDocument {
  private readonly root: Collection;
  private readonly text: string;
  private readonly step: string;
  private readonly readingsOf?: (steps: Step[]) => Step[][];

  constructor(
    private readonly syntax: Syntax,
    private readonly original: string,
    private readonly options: EditorOptions,
  ) {
    this.text = withLineFeeds(original);
    this.root = parseDocument(syntax, this.text, options);
    this.step = guardingDepth(options.file, () => stepIn(this.root)) ?? '  ';
    this.readingsOf = syntax.pathsIn?.(this.text, options.file);
  }

  read(path: string): DocumentValue | undefined {
    const found = this.find(path, false).find(isFound);
    return found && valueAt(found.place, this.syntax);
  }

  set(path: string, value: DocumentValue): void {
    if (value === null) this.remove(path);
    else this.put(path, value);
  }

  setNull(path: string): void {
    this.put(path, null);
  }

  append(path: string, value: DocumentValue): void {
    const changes = this.changesFor(path);
    for (const { place, rest } of this.findOwn(path, changes)) {
      if (rest.length === 0) changes.append(place, value);
      else changes.add(place, rest, [value]);
    }
  }

  /** Reads the edited text again, and gives it only if it says what the tree says. */
  write(): string {
    const written = guardingDepth(this.options.file, () => write(this.root));
    if (written === this.text) return this.original;
    const wanted = dataOf(this.root);
    const closed = written.endsWith('\n') ? written : `${written}\n`;
    // A block scalar of YAML needs its last line ending.
    for (const text of new Set([/(?:^|\n)$/.test(this.text) && written !== '' ? closed : written, closed])) {
      try {
        if (isSame(dataOf(parseDocument(this.syntax, text, this.options)), wanted))
          return withEndingsOf(this.original, text);
      } catch (error) {
        if (!isStowlineError(error) || error.code === 'LIMIT_EXCEEDED') throw error;
      }
    }
    throw new StowlineError({
      code: 'DOCUMENT_EDIT_INVALID',
      message: `${this.options.file}: after the edits it would not read as ${this.syntax.name} with the values that were set.`,
      hint: 'Check that no edit removes an anchor that is still used, or edit this file with a text filter.',
    });
  }

  private put(path: string, value: DocumentValue): void {
    const changes = this.changesFor(path);
    const isAsShared = (found: Found): boolean =>
      !!found.borrowed && isFound(found) && typeof value !== 'string' && valueAt(found.place, this.syntax) === value;
    if (this.find(path, true).every(isAsShared)) return;
    for (const { place, rest, hasTwin } of this.findOwn(path, changes)) {
      if (hasTwin)
        this.warn(path, 'it also fits a key that holds dots, which is left as it is: write that one in quotes');
      if (rest.length === 0) changes.assign(place, value);
      else changes.add(place, rest, value);
    }
  }

  private remove(path: string): void {
    const changes = this.changesFor(path);
    if (path === '') this.refuse(path, 'the whole document cannot be removed', 'Exclude the file instead.');
    const found = this.find(path, false).filter(isFound);
    if (found.some(({ borrowed }) => borrowed)) {
      this.refuse(path, 'it comes through an alias', 'Remove it at its anchor, or give it another value here.');
    }
    for (const { place } of found) changes.remove(place);
    if (found.some(({ hasTwin }) => hasTwin)) this.warn(path, 'it also fits a key that holds dots, which stays');
  }

  private findOwn(path: string, changes: Changes): Found[] {
    for (;;) {
      const found = this.find(path, true);
      const borrowed = found.find((one) => one.borrowed)?.borrowed;
      if (!borrowed) return found;
      changes.unshare(borrowed);
    }
  }

  private stepsOf(path: string): Step[] {
    if (this.syntax.name === '.env' && path !== '') return [{ key: path, isQuoted: true }];
    const hint = 'Write a path such as web.title, servers[0].port, servers[name=a].port or labels["a.b"].';
    const steps = parsePath(path) ?? this.refuse(path, 'this is no path', hint);
    const [only = steps, second] = this.readingsOf?.(steps) ?? [];
    return second ? this.refuse(path, 'several sections have this key', 'Start the path with its section.') : only;
  }

  /** Among several documents, a path that names none is for the only one that has it. */
  private find(path: string, needsPlace: boolean): Found[] {
    const { root, syntax } = this;
    const steps = this.stepsOf(path);
    const all = slotsIn(root);
    const filled = all.filter(({ item: { node } }) => node.kind !== 'scalar' || node.source !== '');
    const documents = filled.length > 0 ? filled : all.slice(0, 1);
    const namesDocument =
      steps[0] && !('key' in steps[0]) && (documents.length > 1 || documents[0]?.item.node.kind === 'map');
    const file: Place = [{ parent: root, item: item([], '', root), used: 0 }];
    if (syntax.name === 'YAML' && namesDocument) return locate(file, steps, syntax);
    const results = documents.map((slot) => locate([slot], steps, syntax));
    const left = (found: Found[]): number => found[0]?.rest.length ?? 0;
    const fewest = Math.min(...results.map(left));
    const [best = [], ...others] = results.filter((found) => left(found) === fewest);
    if (others.length === 0 || (fewest > 0 && !needsPlace)) return best;
    const cause = `the file has ${documents.length} documents, and the path does not say which`;
    return this.refuse(path, cause, `Start it with a number or a value, as in [0].${path} or [kind=Service].${path}.`);
  }

  private changesFor(path: string): Changes {
    return new Changes(this.syntax, {
      ...this.options,
      root: this.root,
      step: this.step,
      refuse: (cause, hint) => this.refuse(path, cause, hint),
      warn: (cause) => this.warn(path, cause),
    });
  }

  private warn(path: string, cause: string): void {
    this.options.warn(`${this.options.file}, at '${path}': ${cause}.`);
  }

  private refuse(path: string, cause: string, hint: string): never {
    const message = `${this.options.file}, at '${path}': ${cause}.`;
    throw new StowlineError({ code: 'DOCUMENT_EDIT_INVALID', message, hint });
  }
}
