import fc from 'fast-check';
import { savedAs } from '../../../../test/support/filtering';
import { mergeThreeWay } from './merge';
import { parseProperties } from './properties';

async function merge(path, ...versions) {
  const [base, local, next] = versions.map((version) => Buffer.from(version));
  const result = await mergeThreeWay({ path, base, local, next });
  return result.conflicts ?? Buffer.from(result.merged);
}

/** In the tables, | stands for a line ending. */
async function expectMerge(path, texts, expected) {
  const result = await merge(path, ...texts.map((text) => text.replaceAll('|', '\n')));
  expect(Array.isArray(result) ? result : result.toString().replaceAll('\n', '|')).toEqual(expected);
}

test.each([
  ['distant edits', 'a|b|c|', 'A|b|c|', 'a|b|C|', 'A|b|C|'],
  ['neighbouring lines', 'a|b|', 'A|b|', 'a|B|', ['lines 1-2']],
  ['an addition after a changed line', 'a|v1|', 'a|v1|mine|', 'a|v2|', ['lines 2-3']],
  ['the same edit on both sides', 'a|b|c|', 'A|b|c|', 'A|b|C|', 'A|b|C|'],
  ['an edit that was partly adopted', 'a|b|c|', 'A|B|c|', 'A|b|c|', ['lines 1-2']],
  ['a deletion', 'a|b|c|d|', 'a|c|d|', 'a|b|c|D|', 'a|c|D|'],
  ['an editor added the final newline', 'a|b|c|d', 'a|b|c|d|', 'A|b|c|d', 'A|b|c|d|'],
  ['no final newline', 'a|b|c', 'A|b|c', 'a|b|c|d', 'A|b|c|d'],
  ['a change that may be on either of two equal lines', 'a|x|x|b|', 'a|x|b|', 'A|x|x|b|', ['lines 1-2']],
  ['the new version moved to CRLF', 'a||b|', 'A||b|', 'a\r|\r|B\r|', 'A\r|\r|B\r|'],
  ['mixed endings', 'a\r|b|c|', 'a\r|B|c|', 'a\r|b|c|d|', 'a\r|B|c|d|'],
  ['one line, two ways', 'a|b|c|', 'x|a|secret|c|', 'a|B|c|', ['line 3']],
  ['an edit of a deleted line', 'a|b|c|', 'a|c|', 'a|B|c|', ['after line 1']],
  ['two insertions at one place', 'a|', 'a|x|y|', 'a|z|', ['lines 2-3']],
  ['an insertion into a deleted block', 'a|b|c|d|', 'a|b|x|c|d|', 'a|d|', ['lines 2-4']],
  ['binary files', '\0\0a', '\0\0b', '\0\0c', ['binary content']],
  ['an untouched binary file', '\0\0a', '\0\0a', '\0\0c', '\0\0c'],
])('by line: %s', (_, base, local, next, expected) => expectMerge('a.conf', [base, local, next], expected));

test.each([
  ['values and layout', 'a=1|b=1|', '# mine|a : 2|b = 1|', 'a=1|b=3|', '# mine|a : 2|b = 3|'],
  ['a new comment on an edited key', '# old|a=1|', '# old|a=2|', '# new|a=1|', '# new|a=2|'],
  ['both append', 'a=1|', 'a=1|# mine|m=1|', 'a=1|# new|n=1|', 'a=1|# mine|m=1|# new|n=1|'],
  ['both add one key', 'a=1|b=1|', 'n=1|a=1|b=1|', 'a=1|b=1|n=1|', 'n=1|a=1|b=1|'],
  ['a key is dropped', 'a=1|# b|b=1|', 'a=2|# b|b=1|', 'a=1|', 'a=2|'],
  ['a key is commented out', 'a=1|b=1|', '#a=1|b=1|', 'a=1|b=2|', '#a=1|b=2|'],
  ['the new version reorders', 'a=1|b=1|c=1|', 'a = 2|b=1|c=1|', 'b=1|c=3|a=1|', 'b=1|c=3|a = 2|'],
  ['an override at the end', 'a=1|b=1|', 'a=1|b=1|a=2|', 'a=1|b=3|', 'a=1|b=3|a=2|'],
  ['a continued value', 'a=1|l=x|', 'a=2\r|l=x\r|', 'a=1|l=x,\\|  y|', 'a=2\r|l=x,\\\r|  y\r|'],
  ['conflicts', 'a=1|b=1|', 'a=secret|b=2|c=1|', 'a=3|c=2|', ['key a', 'key b', 'key c']],
  ['a malformed escape', 'a=1|', 'a=C:\\users|', 'a=1|b=1|', [expect.stringContaining('in the edited file, line 1')]],
])('by key: %s', (_, base, local, next, expected) => expectMerge('a.properties', [base, local, next], expected));

describe.each(['a.conf', 'a.properties'])('%s', (path) => {
  test.each(Object.keys(savedAs))("stays as the operator's editor saved it: %s", async (form) => {
    const merged = await merge(
      path,
      '#é\na=1\nx=0\nb=1\n',
      savedAs[form]('#é\na=2\nx=0\nb=1\n'),
      '#é\na=1\nx=0\nb=ü\nc=1\n',
    );
    expect(merged).toEqual(savedAs[form]('#é\na=2\nx=0\nb=ü\nc=1\n'));
  });

  test('takes the encoding of the new version while the edit is ASCII', async () => {
    const latin1 = savedAs['Latin-1'];
    expect(await merge(path, 'a=1\nx=0\nb=1\n', 'a=2\nx=0\nb=1\n', latin1('a=1\nx=0\nb=é\n'))).toEqual(
      latin1('a=2\nx=0\nb=é\n'),
    );
  });

  test.each([
    [
      'UTF-8 into an unknown code page',
      'a=1\nx=0\nb=1\n',
      savedAs['Latin-1']('a=\xcf\xf0\xe8\nx=0\nb=1\n'),
      'a=1\nx=0\nb=ü\n',
    ],
    ['an unknown code page into UTF-8', 'a=1\nx=0\nb=1\n', 'a=ü\nx=0\nb=1\n', savedAs['Latin-1']('a=1\nx=0\nb=\xcf\n')],
    [
      'letters on which the likely code pages differ',
      '#é\na=1\nx=0\nb=1\n',
      savedAs['Latin-1']('#é\na=ð\nx=0\nb=1\n'),
      '#é\na=1\nx=0\nb=ñ\n',
    ],
  ])('does not carry %s', async (_, ...texts) => expect(await merge(path, ...texts)).toEqual(['the encoding']));

  test('merges 30,000 repetitive lines with many edits', async () => {
    const file = (...edited) =>
      Array.from({ length: 30_000 }, (_, i) => (i % 2 ? '\n' : `k${i}=${edited.includes(i % 20)}\n`)).join('');
    expect((await merge(path, file(), file(2), file(10))).toString() === file(2, 10)).toBe(true);
  });
});

test('edits to separate lines all arrive', async () => {
  const edit = fc.tuple(fc.constantFrom('local', 'next'), fc.constantFrom('keep', 'change', 'delete', 'add'));
  const allArrive = fc.asyncProperty(fc.array(edit), async (edits) => {
    const apply = (...sides) =>
      edits
        .map(([side, kind], i) => {
          const forms = { keep: `${i}\n`, change: `new ${i}\n`, delete: '', add: `${i}\nmore ${i}\n` };
          return `${forms[sides.includes(side) ? kind : 'keep']}end ${i}\n`;
        })
        .join('');
    expect(String(await merge('a', apply(), apply('local'), apply('next')))).toBe(apply('local', 'next'));
  });
  await fc.assert(allArrive, { seed: 1, numRuns: 300 });
});

test('whatever the layout, each key gets the value of the side that changed it', async () => {
  const line = fc.constantFrom('a=1', 'a=2', 'b=1', 'b : 2', 'c=1\\\n 2', 'c=12', 'd=1\\', '# x', '# y', '');
  const file = fc.array(line, { maxLength: 6 }).map((lines) => lines.join('\n'));
  const followsTheChange = fc.asyncProperty(file, file, file, async (...texts) => {
    const [base, local, next] = texts.map((text) => parseProperties(text));
    const keys = ['a', 'b', 'c', 'd'];
    const clashes = keys.filter((key) => new Set([base.get(key), local.get(key), next.get(key)]).size === 3);
    const result = await merge('a.properties', ...texts);
    if (clashes.length > 0) return expect(result.sort()).toEqual(clashes.map((key) => `key ${key}`));
    const values = keys.map((key) => [key, (local.get(key) === base.get(key) ? next : local).get(key)]);
    expect(Object.fromEntries(parseProperties(result.toString()))).toEqual(Object.fromEntries(values));
  });
  await fc.assert(followsTheChange, { seed: 1, numRuns: 1500 });
});
