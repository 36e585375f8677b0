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
