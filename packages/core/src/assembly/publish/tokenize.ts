import { type Token as Parsed, tokTypes } from 'acorn';
import { parseCompiled } from '../../scripts/syntax-tree';

export interface Token {
  /** A `prefix` is what a template says before its first `${`. */
  readonly kind: 'string' | 'prefix' | 'word' | 'sign';
  readonly text: string;
  readonly offset: number;
}

/** The tokens of a compiled script, less its regular expressions. A template's expressions are in brackets after its prefix. */
export function tokenize(code: string): Token[] {
  const parsed: (Parsed & { value?: unknown })[] = [];
  parseCompiled(code, parsed);
  return parsed.flatMap(({ type, value, start: offset, end }, at): Token | [] => {
    if (type === tokTypes.string) return { kind: 'string', text: String(value), offset };
    if (type === tokTypes.template) {
      const kind = parsed[at + 1]?.type === tokTypes.backQuote ? 'string' : 'prefix';
      return parsed[at - 1]?.type === tokTypes.backQuote ? { kind, text: String(value), offset } : [];
    }
    if ([tokTypes.backQuote, tokTypes.regexp, tokTypes.invalidTemplate, tokTypes.eof].includes(type)) return [];
    const text = type === tokTypes.dollarBraceL ? '(' : code.slice(offset, end);
    return { kind: type.keyword || type === tokTypes.name || type === tokTypes.num ? 'word' : 'sign', text, offset };
  });
}
