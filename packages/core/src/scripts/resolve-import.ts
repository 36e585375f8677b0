import { join } from 'node:path';
import { statIfPresent } from '../support/files';

const extensions = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs', '.json'];

/** The file that a relative import names, by TypeScript's rules: `./x`, `./x.ts` and `./x.js` all find `x.ts`. */
export function resolveRelativeImport(path: string): string | undefined {
  const candidates = [
    path,
    path.replace(/\.([cm]?)js$/, '.$1ts'),
    ...extensions.map((extension) => path + extension),
    ...extensions.map((extension) => join(path, `index${extension}`)),
  ];
  return candidates.find((candidate) => statIfPresent(candidate)?.isFile());
}

export interface ScriptImport {
  readonly specifier: string;
  readonly line: number;
  /** An `import` statement, as opposed to a call that the script may never reach. */
  readonly isStatic: boolean;
}

/** What a compiled script imports. */
export function importsOf(code: string): ScriptImport[] {
  return [...code.matchAll(/(var _[\w$]* = |; ?)?\brequire\((['"])(.+?)\2\)/g)].map((match) => ({
    specifier: match[3] as string,
    line: code.slice(0, match.index).split('\n').length,
    isStatic: match[1]?.startsWith('var') ?? false,
  }));
}
