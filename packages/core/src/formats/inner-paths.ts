// `shop.war!/WEB-INF/web.xml` names a file inside an archive. Only a pattern that has the `!/` reaches into one.

import type { PathPredicate, Selection } from '../api/selection';
import { type SlashPath, slashName, toNativePath, toSlashPath } from '../support/paths';
import { compileAntPattern } from './ant-pattern';
import { compileSelection, patternList } from './selection';

export const archiveSeparator = '!/';
const typedSeparator = /![/\\]/;

export interface Scope {
  readonly dir: string;
  readonly selection: Selection;
}

/** Each include that reaches into an archive, cut at its separators. `dir` may lead into one too. */
function innerPatterns(scope: Scope): { base: string; patterns: string[][] } {
  const { selection } = scope;
  const dir = toSlashPath(scope.dir);
  const cut = `${dir}/`.search(typedSeparator);
  const base = toNativePath(cut < 0 ? dir : slashName(dir.slice(0, dir.lastIndexOf('/', cut))));
  const prefix = cut < 0 ? '' : `${dir.slice(base.length + 1)}/`;
  const includes = patternList(selection.include);
  const patterns = (includes.length === 0 ? ['**'] : includes)
    .flatMap((include) => (typeof include === 'string' ? [(prefix + include).split(typedSeparator)] : []))
    .filter((parts) => parts.length > 1);
  return { base, patterns: patterns.map((parts) => parts.map((part) => part || '**')) };
}

/** The deployed archives that a selection reaches into; `undefined` if it reaches into none. */
export function archivesOf(scope: Scope): Scope | undefined {
  const { base, patterns } = innerPatterns(scope);
  if (patterns.length === 0) return undefined;
  const exclude = base === scope.dir ? scope.selection.exclude : undefined;
  return { dir: base, selection: { include: patterns.map(([outer = '']) => outer), exclude } };
}

/** Each takes an absolute path such as `/srv/shop.war!/WEB-INF/lib/db.jar`, as the list of its parts. */
export interface InnerSelection {
  selects(parts: readonly string[]): boolean;
  /** Whether something inside this archive may be selected. */
  enters(parts: readonly string[]): boolean;
  /** Whether a pattern means this file as an archive, and does not merely match it by a final `*`. */
  names(parts: readonly string[]): boolean;
}

export function compileInnerSelection(scope: Scope): InnerSelection {
  const { base, patterns } = innerPatterns(scope);
  const compiled = patterns.map((parts) => parts.map(compileAntPattern));
  const isNotExcluded = compileSelection({ exclude: scope.selection.exclude });
  const beneath = (dir: string, path: string): SlashPath =>
    toSlashPath(path.slice(toSlashPath(dir).endsWith('/') ? dir.length : dir.length + 1));
  const fits = (pattern: readonly PathPredicate[], parts: readonly string[]): boolean =>
    parts.every((part, depth) => pattern[depth]?.(depth === 0 ? beneath(base, part) : part));
  const isKept = (parts: readonly string[]): boolean => {
    const relative = beneath(scope.dir, parts.join(archiveSeparator));
    return relative === '' || isNotExcluded(relative);
  };
  return {
    selects: (parts) => compiled.some((one) => one.length === parts.length && fits(one, parts)) && isKept(parts),
    names: (parts) =>
      compiled.some((one, index) => fits(one, parts) && patterns[index]?.[parts.length - 1]?.endsWith('*') === false),
    enters: (parts) => compiled.some((one) => one.length > parts.length && fits(one, parts)) && isKept(parts),
  };
}
