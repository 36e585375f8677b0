import type { AnyNode, Expression } from 'acorn';
import { transform } from 'sucrase';
import { errorMessage, StowlineError } from '../support/error';
import type { CompiledScript, ScriptImport } from './compiled-script';
import { nodesOf, parseCompiled } from './syntax-tree';

/** Sucrase keeps each statement on its line, so stack traces need no source map. */
function toCommonJs(source: string): string {
  const { code } = transform(source, {
    transforms: ['typescript', 'imports'],
    disableESTransforms: true,
    preserveDynamicImport: true,
  });
  // It puts every imported path in single quotes, also one that holds an apostrophe.
  return [...source.matchAll(/\b(?:from|import)\s*"([^"\n]*'[^"\n]*)"/g)].reduce(
    (mended, [, path]) => mended.replaceAll(`require('${path}')`, () => `require("${path}")`),
    code,
  );
}

function textOf(node: AnyNode | undefined): string | undefined {
  if (node?.type === 'Literal' && typeof node.value === 'string') return node.value;
  return node?.type === 'TemplateLiteral' && node.quasis.length === 1
    ? (node.quasis[0]?.value.cooked ?? undefined)
    : undefined;
}

function importsIn(nodes: readonly AnyNode[]): ScriptImport[] {
  // What Sucrase makes of an `import` statement.
  const statements = new Set(
    nodes.map(
      (node) =>
        node.type === 'VariableDeclarator' &&
        node.id.type === 'Identifier' &&
        node.id.name.startsWith('_') &&
        node.init,
    ),
  );
  return nodes.flatMap((node) => {
    const isRequire =
      node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require';
    const specifier = isRequire ? textOf(node.arguments[0]) : undefined;
    return specifier
      ? { specifier, line: node.loc?.start.line ?? 1, isStatic: statements.has(node as Expression) }
      : [];
  });
}

function withLoaderNames(code: string, nodes: readonly AnyNode[]): string {
  const parts: string[] = [];
  let done = 0;
  for (const node of nodes) {
    const isMeta = node.type === 'MetaProperty' && node.meta.name === 'import';
    if (!isMeta && node.type !== 'ImportExpression') continue;
    parts.push(code.slice(done, node.start), isMeta ? '__importMeta' : '__import');
    done = isMeta ? node.end : node.start + 'import'.length;
  }
  return parts.join('') + code.slice(done);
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
  try {
    const code = toCommonJs(source).replace(/^#!.*/, '');
    const nodes = nodesOf(parseCompiled(code)).sort((a, b) => a.start - b.start);
    const later = nodes.flatMap((node) => (node.type === 'ImportExpression' && textOf(node.source)) || []);
    return { code: withLoaderNames(code, nodes), imports: importsIn(nodes), later };
  } catch (error) {
    throw syntaxError(error as ParseError, source, file);
  }
}
