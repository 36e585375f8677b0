import { transform } from 'sucrase';
import { errorMessage, StowlineError } from '../support/error';
import type { CompiledScript, ScriptImport } from './compiled-script';

/** Sucrase keeps each statement on its line, so stack traces need no source map. */
function toCommonJs(source: string): string {
  const { code } = transform(source, { transforms: ['typescript', 'imports'], disableESTransforms: true });
  // It puts every imported path in single quotes, also one that holds an apostrophe.
  return [...source.matchAll(/\b(?:from|import)\s*"([^"\n]*'[^"\n]*)"/g)].reduce(
    (mended, [, path]) => mended.replaceAll(`require('${path}')`, () => `require("${path}")`),
    code,
  );
}

const loaderWords = /(?<![\w$.])(?:import\.meta\b|require(?=\s*\())/g;
const hiddenRequire = '__requireAsText';

/**
 * Tells whether the loader's word at an offset is code, or text in a string or comment. Sucrase offers no tokens, but
 * it rewrites an `import()` only where that is code.
 */
function codeTester(source: string): (offset: number) => boolean {
  const probed = source.replace(loaderWords, (_, offset) => `import(__probe${offset}_)`);
  try {
    const code = probed === source ? '' : toCommonJs(probed);
    return (offset) => code.includes(`require(__probe${offset}_)`);
  } catch {
    return () => true;
  }
}

function importsOf(code: string): ScriptImport[] {
  return [...code.matchAll(/(var _[\w$]* = )?(?<![\w$.])require\((['"])(.+?)\2\)/g)].map((match) => ({
    specifier: match[3] as string,
    line: code.slice(0, match.index).split('\n').length,
    isStatic: match[1] !== undefined,
  }));
}

interface ParseError {
  readonly pos?: number;
  readonly loc?: { readonly line: number };
}

/** The source with `_` for the parameters of the arrow function whose `=>` is at `position`. */
function withBareParameter(source: string, position: number): string | undefined {
  const head = source.slice(0, position).replace(/\)\s*(:[^()]*)?$/, ')');
  if (!source.startsWith('=>', position) || !head.endsWith(')')) return undefined;
  let start = head.length - 1;
  for (let depth = 1; depth > 0 && start > 0; ) {
    start--;
    depth += Number(head[start] === ')') - Number(head[start] === '(');
  }
  return `${source.slice(0, start)}${source.slice(start, position).replace(/[^\n]/g, '')} _ ${source.slice(position)}`;
}

/** Sucrase blames a mistake in the body of `(x) => …` on the arrow, but finds it in the body of `_ => …`. */
function syntaxError(error: ParseError, source: string, file: string): StowlineError {
  const simpler = withBareParameter(source, error.pos ?? 0);
  try {
    if (simpler !== undefined) toCommonJs(simpler);
  } catch (inner) {
    return syntaxError(inner as ParseError, simpler as string, file);
  }
  return new StowlineError({
    code: 'SCRIPT_SYNTAX',
    message: `The script is not valid TypeScript: ${errorMessage(error).replace(/ \(\d+:\d+\)$/, '')}`,
    hint: 'Mend the syntax at this line, or look for an unclosed bracket or quote above it.',
    location: `${file}:${error.loc?.line ?? 1}`,
  });
}

/** TypeScript to CommonJS, in which `import.meta` is `__importMeta` and `import()` calls `__import`. */
export function translateScript(source: string, file: string): CompiledScript {
  const isCode = codeTester(source);
  const prepared = source.replace(loaderWords, (word, offset) => {
    if (word === 'require') return isCode(offset) ? word : hiddenRequire;
    return isCode(offset) ? '__importMeta' : word;
  });
  try {
    const code = toCommonJs(prepared).replace(
      /\.then\(\(\) => (_interopRequireWildcard\d*)\(require\(/g,
      '.then(async () => $1(await __import(',
    );
    return { code: code.replace(/^#!.*/, '').replaceAll(hiddenRequire, 'require'), imports: importsOf(code) };
  } catch (error) {
    throw syntaxError(error as ParseError, prepared, file);
  }
}
