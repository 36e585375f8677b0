import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { storedProperties, storeProperties } from './stored-properties';

const folder = mkdtempSync(join(tmpdir(), 'stowline-test-'));
const file = join(folder, 'gradle.properties');
afterAll(() => rmSync(folder, { recursive: true }));

test('a key is set in its place, and the rest keeps its bytes', () => {
  writeFileSync(file, '# für mich \\\r\nkey : a\\\r\n  b\r\nkey2=c', 'latin1');
  storeProperties(file, { key: 'C:\\ü', other: '1' });
  expect(readFileSync(file, 'latin1')).toBe('# für mich \\\r\nkey=C:\\\\\\u00fc\r\nkey2=c\r\nother=1\r\n');
});

test('no other value changes', async () => {
  const parts = fc.constantFrom('key=1', 'a=2', 'b = 3\\', '\n', '\r\n', '# c', ' ', '\\\\', 'key');
  await fc.assert(
    fc.asyncProperty(fc.array(parts), async (pieces) => {
      writeFileSync(file, pieces.join(''));
      const before = await storedProperties(file);
      storeProperties(file, { key: 'x y' });
      expect(await storedProperties(file)).toEqual({ ...before, key: 'x y' });
    }),
    { seed: 1 },
  );
});
