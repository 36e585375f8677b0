import { readPropertiesLines } from '../../formats/properties';
import type { Entry } from './entry';

/** Java keeps blanks at the end of a value. Nobody sees them in an editor, so here they count only when escaped. */
function withoutTrailingBlanks(value: string, written: string): string {
  const visible = written.trimEnd();
  let backslashes = 0;
  while (visible[visible.length - 1 - backslashes] === '\\') backslashes++;
  const blanks = written.length - visible.length - (backslashes % 2);
  return blanks > 0 ? value.slice(0, Math.max(value.length - blanks, value.trimEnd().length)) : value;
}

export function parsePropertiesEntries(text: string, file: string): Entry[] {
  const entries: Entry[] = [];
  let line = 1;
  for (const { entry, text: written } of readPropertiesLines(text, file)) {
    if (entry?.key) entries.push({ name: entry.key, value: withoutTrailingBlanks(entry.value, written), line });
    line += written.split('\n').length;
  }
  return entries;
}
