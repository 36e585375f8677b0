import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { conformanceDirectory, needs } from '../../../../test/support/requirements';
import { compileAntPattern } from './ant-pattern';
import { parseProperties } from './properties';
import { SelectionIndex } from './selection-index';

function rows(name) {
  const lines = readFileSync(join(conformanceDirectory, name), 'utf8').trim().split('\n');
  expect(lines.length).toBeGreaterThan(100);
  return lines.map((line) => JSON.parse(line));
}

needs(conformanceDirectory).test('patterns match as in Ant, alone and in an index', () => {
  for (const row of rows('ant-patterns.jsonl')) {
    expect({ ...row, matches: compileAntPattern(row.pattern)(row.path) }).toEqual(row);
    const index = new SelectionIndex();
    index.add('/srv', { include: row.pattern }, 'hit');
    expect({ ...row, matches: index.match(`/srv/${row.path}`).length === 1 }).toEqual(row);
  }
});

needs(conformanceDirectory).test('properties read as in Java', () => {
  for (const row of rows('java-properties.jsonl')) {
    expect({ ...row, entries: Object.fromEntries(parseProperties(row.text)) }).toEqual(row);
  }
});
