import { asFile } from '../document/collect';
import type { Syntax } from '../document/syntax';
import { type Collection, collection, type Item, item, scalar } from '../document/tree';
import { readPropertiesLines } from '../properties';

export const properties: Syntax = {
  name: 'properties',
  weight: 4,
  indentsValues: true,
  isFlat: true,
  parse(text, { file }): Collection {
    const lines = readPropertiesLines(text, file);
    const last = new Map(lines.map((line) => [line.entry?.key, line]));
    const items: Item[] = [];
    let lead = '\n';
    for (const line of lines) {
      const { entry } = line;
      // Java takes the last definition, so an earlier one says no more than a comment.
      if (entry && last.get(entry.key) === line) {
        items.push({ ...item([entry.key], '', scalar(line.text, entry.value)), lead });
        lead = line.ending;
      } else lead += line.text + line.ending;
    }
    return asFile(collection('map', { items, tail: lead, opening: 'file', indent: '' }));
  },
};
