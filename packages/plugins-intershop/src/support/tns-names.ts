import { appendLines } from './edit-files';

/** The offset after the parenthesised value that follows `from`, if its parentheses match. */
function endOfValue(text: string, from: number): number | undefined {
  let depth = 0;
  for (const { 0: token, index } of text.slice(from).matchAll(/#.*|"[^"\n]*"|[()]/g)) {
    if (token === '(') depth++;
    else if (token === ')' && --depth === 0) return from + index + 1;
  }
  return undefined;
}

/** A `tnsnames.ora` in which `alias` has this description. Other entries and comments stay as they are. */
export function withTnsEntry(text: string, alias: string, description: readonly string[]): string {
  const lines = [`${alias} =`, ...description.map((line) => `  ${line}`)];
  const start = new RegExp(`^${alias.replaceAll('.', '\\.')}\\s*=`, 'im').exec(text)?.index;
  const end = start === undefined ? undefined : endOfValue(text, start);
  if (end === undefined) return appendLines(text, lines);
  return text.slice(0, start) + lines.join(text.includes('\r\n') ? '\r\n' : '\n') + text.slice(end);
}
