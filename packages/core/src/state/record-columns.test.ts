import fc from 'fast-check';
import { parseWithoutContents, toColumns } from './record-columns';

test('a line parses the same without its contents, whatever its paths and link targets look like', () => {
  const text = fc.string({
    unit: fc.constantFrom('"', '\\', '],', '[', ':', 'ä', 'contents', '],"modes":[', '],"flags":['),
  });
  const link = (task, content) => ({ type: 'link', content, mode: 0, task, stamp: 1, origin: 2, flags: 0 });
  fc.assert(
    fc.property(text, fc.array(fc.tuple(text, text), { minLength: 1 }), (task, links) => {
      const [line] = toColumns(links.map(([path, target]) => [path, link(task, target)]));
      const { contents: _contents, origins: _origins, ...rest } = line;
      expect(parseWithoutContents(Buffer.from(`${JSON.stringify(line)}\n`))).toEqual(rest);
    }),
    { seed: 1, numRuns: 500 },
  );
});
