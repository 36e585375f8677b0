export interface Token {
  /** A `prefix` is what a template says before its first `${`. */
  readonly kind: 'string' | 'prefix' | 'word' | 'sign';
  readonly text: string;
  readonly offset: number;
}

const comment = /\s+|\/\/.*|\/\*[\s\S]*?\*\//y;
const string = /'(?:[^'\\\n]|\\[\s\S])*'|"(?:[^"\\\n]|\\[\s\S])*"/y;
const templatePart = /(?:[^`\\$]|\\[\s\S]|\$(?!\{))*(?:`|\$\{)/y;
const regularExpression = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\/\w*/y;
const word = /[\p{L}\p{N}_$]+/uy;

function endsValue(token: Token | undefined): boolean {
  if (token?.kind === 'sign') return ')]}'.includes(token.text);
  return token !== undefined && !(token.kind === 'word' && /^(?:return|case|typeof|await)$/.test(token.text));
}

/**
 * Enough of JavaScript's grammar to find its strings. A template's expressions appear in parentheses after its prefix.
 * Our own, as the script loader's parser keeps its tokens to itself.
 */
export function tokenize(code: string): Token[] {
  const tokens: Token[] = [];
  /** For each open brace, whether it is a template's. */
  const braces: boolean[] = [];
  let position = 0;
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = position;
    const text = pattern.exec(code)?.[0];
    position += text?.length ?? 0;
    return text;
  };
  while (position < code.length) {
    const offset = position;
    const add = (kind: Token['kind'], text: string): void =>
      void tokens.push({ kind, offset, text: kind === 'sign' ? text : text.replace(/\\(.)/g, '$1') });
    if (take(comment) || (!endsValue(tokens.at(-1)) && take(regularExpression))) continue;
    const quoted = take(string);
    const name = quoted ? undefined : take(word);
    if (quoted) add('string', quoted.slice(1, -1));
    else if (name) add('word', name);
    else {
      const sign = code.charAt(position++);
      if (sign === '{') braces.push(false);
      const resumes = sign === '}' && braces.pop();
      if (sign !== '`') add('sign', resumes ? ')' : sign);
      if (sign !== '`' && !resumes) continue;
      const part = take(templatePart) ?? '`';
      const goesOn = !part.endsWith('`');
      if (!resumes) add(goesOn ? 'prefix' : 'string', part.slice(0, goesOn ? -2 : -1));
      if (!goesOn) continue;
      braces.push(true);
      add('sign', '(');
    }
  }
  return tokens;
}
