import { escapeKey, escapeValue, type PropertiesLine, valuesOf, type Writable } from './properties';

/** Sets every definition of each key, removes those set to `null` and appends new ones. Other lines stay as written. */
export function editProperties(
  lines: readonly PropertiesLine[],
  changes: ReadonlyMap<string, string | null>,
  isWritable?: Writable,
): PropertiesLine[] {
  const define = (key: string, value: string, lead: string, ending: string): PropertiesLine => ({
    text: lead + escapeValue(value, isWritable),
    ending,
    entry: { key, value, lead },
  });
  const edited = lines.flatMap((line) => {
    const value = line.entry && changes.get(line.entry.key);
    if (!line.entry || value === undefined || value === line.entry.value) return [line];
    return value === null ? [] : [define(line.entry.key, value, line.entry.lead, line.ending)];
  });
  const present = valuesOf(lines);
  const ending = lastEnding(lines);
  for (const [key, value] of changes) {
    if (value !== null && !present.has(key)) edited.push(define(key, value, `${escapeKey(key, isWritable)}=`, ending));
  }
  return edited;
}

/** Joins lines so that none runs into the next, even one that used to be the last. */
export function writePropertiesLines(lines: readonly PropertiesLine[]): string {
  const fallback = lastEnding(lines);
  const written = lines.map((line, index) => {
    if (index === lines.length - 1) return line.text + line.ending;
    const ending = line.ending || fallback;
    if (line.isOpen && line.entry?.key === '' && line.entry.value === '') return line.entry.lead + ending;
    return line.text + ending + (line.isOpen ? ending : '');
  });
  return written.join('');
}

function lastEnding(lines: readonly PropertiesLine[]): string {
  return lines.findLast((line) => line.ending !== '')?.ending ?? '\n';
}
