import type { PathPredicate, Selection } from '../api/selection';
import { type NativePath, type SlashPath, slashName, toSlashPath } from '../support/paths';
import { hasWildcard, literalSuffix, matchName, matchPath, patternSegments } from './ant-pattern';
import { checked, compileSelection, patternList } from './selection';

interface Entry<T> {
  readonly order: number;
  /** Where the relative path starts in an absolute one. */
  readonly offset: number;
  readonly isNotExcluded: (path: SlashPath) => boolean;
  readonly value: T;
}

/** One include of an entry, for a directory that is already known to match. */
interface Rule<T> {
  readonly entry: Entry<T>;
  readonly name: string | PathPredicate;
}

/** Rules by the literal end of their file name, last character first, so that a look-up cuts no substring. */
interface SuffixTree<T> {
  readonly rules: Rule<T>[];
  readonly before: Map<number, SuffixTree<T>>;
}

/** The rules whose patterns start with one literal directory. */
interface Anchor<T> {
  readonly atAnyDepth: SuffixTree<T>;
  readonly byDirectory: { readonly directory: readonly string[]; readonly rule: Rule<T> }[];
}

const none: readonly never[] = Object.freeze([]);

/** Finds the selections that match a path, at a cost that hardly depends on how many others there are. */
export class SelectionIndex<T> {
  /** Directories are keyed with a trailing slash. */
  private readonly anchors = new Map<string, Anchor<T>>();
  private readonly treesByDirectory = new Map<string, readonly SuffixTree<T>[]>();
  private lastDirectory = '';
  private lastTrees: readonly SuffixTree<T>[] = none;
  private count = 0;

  /** The selection covers what is beneath `directory`, not that directory itself. */
  add(directory: NativePath, selection: Selection, value: T): void {
    const absoluteDir = toSlashPath(directory);
    const base = absoluteDir.endsWith('/') ? absoluteDir : `${absoluteDir}/`;
    const isNotExcluded = compileSelection({ exclude: selection.exclude });
    const entry = { order: this.count++, offset: base.length, isNotExcluded, value };
    const includes = patternList(selection.include);
    for (const include of includes.length > 0 ? includes : ['**']) {
      if (typeof include === 'string') this.addPattern(base, patternSegments(include), entry);
      else this.addRule(base, ['**'], { entry, name: checked(include) });
    }
    this.treesByDirectory.clear();
    this.lastDirectory = '';
  }

  /** The values in the order in which they were added. */
  match(path: NativePath): readonly T[] {
    if (this.count === 0) return none;
    const absolutePath = toSlashPath(path);
    const nameStart = absolutePath.lastIndexOf('/') + 1;
    let found: Set<Entry<T>> | undefined;
    for (const root of this.treesFor(absolutePath, nameStart)) {
      let tree: SuffixTree<T> | undefined = root;
      for (let at = absolutePath.length - 1; tree; at--) {
        for (const rule of tree.rules) {
          if (!applies(rule, absolutePath, nameStart)) continue;
          found ??= new Set();
          found.add(rule.entry);
        }
        tree = at < nameStart ? undefined : tree.before.get(absolutePath.charCodeAt(at));
      }
    }
    return found ? [...found].sort((a, b) => a.order - b.order).map((entry) => entry.value) : none;
  }

  private addPattern(base: string, segments: readonly string[], entry: Entry<T>): void {
    // `a/**` is any name at any depth in `a`, or `a` itself.
    if (segments.at(-1) === '**') this.addRule(base, segments, { entry, name: '*' });
    const last = segments.findLastIndex((segment) => segment !== '**');
    const name = segments[last];
    if (name !== undefined) this.addRule(base, segments.slice(0, last), { entry, name });
  }

  private addRule(base: string, segments: readonly string[], rule: Rule<T>): void {
    const wild = segments.findIndex(hasWildcard);
    const literal = wild < 0 ? segments : segments.slice(0, wild);
    const directory = segments.slice(literal.length);
    const key = base + literal.map((segment) => `${segment}/`).join('');
    const anchor = this.anchors.get(key) ?? { atAnyDepth: newTree(), byDirectory: [] };
    this.anchors.set(key, anchor);
    if (directory.length === 1 && directory[0] === '**') insert(anchor.atAnyDepth, rule);
    else anchor.byDirectory.push({ directory, rule });
  }

  private treesFor(path: string, nameStart: number): readonly SuffixTree<T>[] {
    // Paths mostly come directory by directory.
    if (nameStart === this.lastDirectory.length && path.startsWith(this.lastDirectory)) return this.lastTrees;
    const directory = path.slice(0, nameStart);
    let trees = this.treesByDirectory.get(directory);
    if (!trees) {
      trees = this.collectTrees(directory);
      this.treesByDirectory.set(directory, trees);
    }
    this.lastDirectory = directory;
    this.lastTrees = trees;
    return trees;
  }

  private collectTrees(directory: string): readonly SuffixTree<T>[] {
    const own = newTree<T>();
    const trees = [own];
    for (let slash = directory.indexOf('/'); slash >= 0; slash = directory.indexOf('/', slash + 1)) {
      const anchor = this.anchors.get(directory.slice(0, slash + 1));
      if (!anchor) continue;
      trees.push(anchor.atAnyDepth);
      const relative = directory.slice(slash + 1, -1);
      for (const candidate of anchor.byDirectory) {
        if (matchPath(candidate.directory, relative)) insert(own, candidate.rule);
      }
    }
    return trees.filter((tree) => tree.rules.length > 0 || tree.before.size > 0);
  }
}

function applies<T>({ entry, name }: Rule<T>, path: string, nameStart: number): boolean {
  if (typeof name === 'string' && !matchName(name, path, nameStart, path.length)) return false;
  const relative = slashName(path.slice(entry.offset));
  return (typeof name === 'string' || name(relative)) && entry.isNotExcluded(relative);
}

function newTree<T>(): SuffixTree<T> {
  return { rules: [], before: new Map() };
}

function insert<T>(root: SuffixTree<T>, rule: Rule<T>): void {
  const suffix = typeof rule.name === 'string' ? literalSuffix(rule.name) : '';
  let tree = root;
  for (let at = suffix.length - 1; at >= 0; at--) {
    const next = tree.before.get(suffix.charCodeAt(at)) ?? newTree<T>();
    tree.before.set(suffix.charCodeAt(at), next);
    tree = next;
  }
  tree.rules.push(rule);
}
