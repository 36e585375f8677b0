/** Splits a line as a POSIX shell would, with no expansion. `undefined` if a quote is left open. */
export function splitWords(line: string): string[] | undefined {
  const word = /(?:[^\s'"\\]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")+/gs;
  if (line.replace(word, '').trim() !== '') return undefined;
  const unquoted = (_: string, escaped?: string, single?: string, double = ''): string =>
    escaped ?? single ?? double.replace(/\\(["\\])/g, '$1');
  return (line.match(word) ?? []).map((text) => text.replace(/\\(.)|'([^']*)'|"((?:[^"\\]|\\.)*)"/gs, unquoted));
}
