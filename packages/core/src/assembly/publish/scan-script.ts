import { lineAt } from '../../formats/text';
import { isUrl } from '../../repository/http/download-location';
import { type Token, tokenize } from './tokenize';

export interface NamedPath {
  readonly path: string;
  readonly line: number;
  /** Only the start of the path is known, as in `./conf/${name}`. */
  readonly isPrefix: boolean;
  /** It is surely read, and does not just look like a path. */
  readonly isSource: boolean;
  /** It starts at the file that names it, and not at the component's script. */
  readonly fromOwnFolder: boolean;
}

export interface ScriptScan {
  readonly imports: readonly { readonly specifier: string; readonly line: number }[];
  readonly paths: readonly NamedPath[];
  /** The lines on which a source is worked out in a way that cannot be followed. */
  readonly computed: readonly number[];
  readonly isOperatorConfig: boolean;
}

/** The values of these keys are paths in the target. */
const targetKeys = /^(?:into|dir|path|target|include|exclude|command|args|workingDirectory|cwd|pidFile|logFile)$/;

function isSign(token: Token | undefined, signs: string): boolean {
  return token?.kind === 'sign' && signs.includes(token.text.replace('?.', '.'));
}

function isText(token: Token | undefined): token is Token {
  return token?.kind === 'string' || token?.kind === 'prefix';
}

/** Where the expression that starts here ends. With `isList`, commas do not end it. */
function endOf(tokens: readonly Token[], start: number, isList = false): number {
  let depth = 0;
  for (let at = start; at < tokens.length; at++) {
    if (isSign(tokens[at], '([{')) depth++;
    else if (isSign(tokens[at], ')]}') && depth-- === 0) return at;
    else if (depth === 0 && !isList && isSign(tokens[at], ',;')) return at;
  }
  return tokens.length;
}

/** Finds what a compiled script imports and reads, in every branch and without running it. */
export function scanScript(code: string): ScriptScan {
  const tokens = tokenize(code);
  const imports: { specifier: string; line: number }[] = [];
  const paths: NamedPath[] = [];
  const computed: number[] = [];
  const upward: number[] = [];
  const settled = new Set<Token>();
  const lineOf = (at: number): number => lineAt(code, tokens[at]?.offset ?? code.length);
  const addPath = (at: number, isSource: boolean, fromOwnFolder = false): void => {
    const token = tokens[at] as Token;
    const isPrefix = token.kind === 'prefix' || isSign(tokens[at + 1], '+');
    settled.add(token);
    if (isUrl(token.text)) return;
    if (isPrefix && /^(?:\.\/?)?$/.test(token.text)) computed.push(lineOf(at));
    else paths.push({ path: token.text, line: lineOf(at), isPrefix, isSource, fromOwnFolder });
  };
  const addSources = (start: number, end: number): void => {
    for (let at = start; at < end; at = endOf(tokens, at) + 1) {
      const last = endOf(tokens, at);
      const callee = tokens.slice(at, last).map(({ text }) => text);
      const next = tokens[at + 1];
      if (isSign(tokens[at], '[') && endOf(tokens, at + 1, true) === last - 1) addSources(at + 1, last - 1);
      else if (isText(tokens[at]) && (at + 1 === last || isSign(next, '(+'))) addPath(at, true);
      else if (!/^[\w$.]*\.(?:artifacts\(|(?:archive|download|classpath|deployed)\.call\()/.test(callee.join('')))
        computed.push(lineOf(at));
    }
  };

  for (const [at, token] of tokens.entries()) {
    const { kind, text } = token;
    const [before, next, second] = [tokens[at - 1], tokens[at + 1], tokens[at + 2]];
    const isKey = isSign(before, '{,') && isSign(next, ':');
    if (kind === 'word' && (text === 'require' || text === '__import') && isSign(next, '(')) {
      if (second?.kind !== 'string' || !isSign(tokens[at + 3], ')')) computed.push(lineOf(at));
      else imports.push({ specifier: second.text, line: lineOf(at) });
      if (second) settled.add(second);
    } else if (text === 'from' && isKey) addSources(at + 2, endOf(tokens, at + 2));
    else if (kind === 'word' && text === 'from' && isSign(before, '{,') && isSign(next, ',}'))
      computed.push(lineOf(at));
    else if (kind === 'word' && text === 'from' && isSign(before, '.') && isSign(next, '(')) {
      if (!/^[A-Z]/.test(tokens[at - 2]?.text ?? '')) addSources(at + 2, endOf(tokens, at + 2, true));
    } else if (kind === 'word' && text === 'archive' && second?.text === 'call') {
      // Compiled, `archive(path)` reads `_stowline.archive.call(void 0, path)`.
      addSources(at + 7, endOf(tokens, at + 7));
    } else if (kind === 'word' && /^(?:__dirname|__filename|__importMeta|scriptDirectory|directory)$/.test(text)) {
      if (text === 'directory' && tokens[at - 2]?.text !== 'project') continue;
      const after = text === '__importMeta' && second?.text === 'dirname' ? at + 3 : at + 1;
      const isJoined = isSign(tokens[after], ',') && isText(tokens[after + 1]) && text !== '__filename';
      if (isJoined) addPath(after + 1, false, text.startsWith('__'));
      else computed.push(lineOf(at));
    } else if (isKey && targetKeys.test(text)) {
      for (const value of tokens.slice(at + 2, endOf(tokens, at + 2))) settled.add(value);
    } else if (isText(token) && !settled.has(token) && /^\.\.?\/[^\n]/.test(text)) {
      const isBesideFile = second?.text === '__importMeta';
      if (isBesideFile || text.startsWith('./')) addPath(at, false, isBesideFile);
      else upward.push(at);
    }
  }
  // Such a text is often a value for a file of the target. Only a computed source can make it anything else.
  if (computed.length > 0) for (const at of upward) addPath(at, false);
  const isOperatorConfig = tokens.some(({ kind, text }) => kind === 'word' && text === 'defineDeployment');
  return { imports, paths, computed, isOperatorConfig };
}
