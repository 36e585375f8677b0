export type Step =
  /** Unless quoted, it may be a part of a key that holds dots. */
  | { readonly key: string; readonly isQuoted: boolean }
  | { readonly index: number }
  | { readonly field: readonly Step[]; readonly equals: string };

const quoted = `"(?:[^"\\\\]|\\\\.)*"|'(?:[^'\\\\]|\\\\.)*'`;
const token = new RegExp(
  `\\[(\\d+)\\]|\\.?\\[(${quoted})\\]|\\[((?:${quoted}|[^\\]="'])+)=(${quoted}|[^\\]]*)\\]|(?:^|\\.)(?:(${quoted})(?=[.[]|$)|((?:[^.[\\\\]|\\\\.)+))`,
  'gsy',
);

const unescaped = (text: string): string => text.replace(/\\([.[\]"'\\])/g, '$1');
const unquoted = (text: string): string => unescaped(/^["']/.test(text) ? text.slice(1, -1) : text);

/** `undefined` if it is no path. */
export function parsePath(path: string): Step[] | undefined {
  // The dot of a first key such as `.defaults` separates nothing.
  const matches = [...path.replace(/^\./, '\\.').matchAll(token)];
  const last = matches.at(-1);
  if (last ? last.index + last[0].length < last.input.length : path !== '') return undefined;
  const steps = matches.map(([, index, bracketed, field, equals = '', inQuotes, bare = '']): Step | undefined => {
    if (index !== undefined) return { index: Number(index) };
    if (field !== undefined) {
      const inner = parsePath(field.trim());
      return inner && { field: inner, equals: unquoted(equals.trim()) };
    }
    const key = bracketed ?? inQuotes;
    return key === undefined ? { key: unescaped(bare), isQuoted: false } : { key: unquoted(key), isQuoted: true };
  });
  return steps.every((step) => step !== undefined) ? steps : undefined;
}

/** The keys with which the steps start, as far as dots may join them. */
export function joinableKeys(steps: readonly Step[]): string[] {
  const keys: string[] = [];
  for (const step of steps) {
    if (!('key' in step) || (step.isQuoted && keys.length > 0)) break;
    keys.push(step.key);
    if (step.isQuoted) break;
  }
  return keys;
}
