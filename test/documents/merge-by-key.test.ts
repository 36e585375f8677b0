import { defaultLimits } from '@stowline/core/api/limits';
import { mergeThreeWay } from '@stowline/core/formats/merge';

/** ¶ stands for a line ending. */
async function merge(path, texts, encodings = [], limits = defaultLimits) {
  const [base, local, next] = texts.map((text, side) => Buffer.from(text.replaceAll('¶', '\n'), encodings[side]));
  const result = await mergeThreeWay({ path, base, local, next, limits });
  return result.conflicts ?? Buffer.from(result.merged).toString(encodings[3]).replaceAll('\n', '¶');
}

const merges = (path) => async (_, base, local, next, expected) =>
  expect(await merge(path, [base, local, next])).toEqual(expected);

test.each([
  [
    're-indenting',
    'db:¶  host: a¶x: 1¶',
    'db:¶  host: a¶  # mine¶  pw: s¶x: 1¶',
    'db:¶    host: b¶x: 1¶',
    'db:¶    host: b¶    # mine¶    pw: s¶x: 1¶',
  ],
  ['reordering', 'a: 1¶# b¶b: 1¶', 'a: 2 # mine¶# b¶b: 1¶', '# B¶b: 1¶a: 1¶', '# B¶b: 1¶a: 2 # mine¶'],
  ['a list that only one side changed', 'l:¶  - a¶p: 1¶', 'l:¶  - a¶  - m¶p: 1¶', 'l:¶- a¶p: 1¶', 'l:¶- a¶- m¶p: 1¶'],
  [
    'named items',
    's:¶- name: a¶  p: 1¶',
    's:¶- name: a¶  p: 9¶',
    's:¶- name: z¶  p: 1¶- name: a¶  p: 1¶',
    's:¶- name: z¶  p: 1¶- name: a¶  p: 9¶',
  ],
  [
    'one value of a named item',
    's:¶- name: a¶  p: 1¶',
    's:¶- name: a¶  p: 9¶',
    's:¶- name: z¶  p: 1¶- name: a¶  p: 2¶',
    ['key s[0].p'],
  ],
  [
    'items without a name',
    's:¶- a: 1¶  x: 0¶  b: 1¶',
    's:¶- a: 2¶  x: 0¶  b: 1¶',
    's:¶- a: 1¶  x: 0¶  b: 2¶',
    ['key s'],
  ],
  ['an item renamed twice', 's: [{name: a}]', 's: [{name: b}]', 's: [{name: c}]', ['key s']],
  ['words that lie apart', 'l: [a, b, c]', 'l: [m, b, c]', 'l: [a, b, c, n]', 'l: [m, b, c, n]'],
  ['one variable added twice', 'l: [A=1, B=1]', 'l: [A=1, B=1, X=m]', 'l: [X=n, A=1, B=1]', ['key l']],
  ['words that touch', 'l: [a, b]', 'l: [m, b]', 'l: [a, n]', ['key l']],
  [
    'flow and block',
    'a: {x: 1, l: [p, q]}¶',
    'a: {x: 2, l: [m, p, q], y: 1}¶',
    'a:¶  x: 1¶  l:¶  - p¶  - q¶',
    'a:¶  x: 2¶  l:¶  - m¶  - p¶  - q¶  y: 1¶',
  ],
  ['a section that goes', 'a:¶  x: 1¶b: 1¶', 'a:¶  x: 1¶  y: 1¶b: 1¶', 'b: 1¶', ['key a']],
  ['a section that is emptied', 'a:¶  x: 1¶', 'a:¶  x: 1¶  y: 1¶', 'a:¶', 'a:¶  y: 1¶'],
  ['a comment at a key that goes', 'a: 1¶b: 1¶c: 1¶', 'a: 1¶# mine¶b: 1¶c: 1¶', 'a: 1¶c: 2¶', 'a: 1¶# mine¶c: 2¶'],
  ['one key added in two places', 'a: 1¶b: 1¶', 'n: 1¶a: 1¶b: 1¶', 'a: 1¶b: 1¶n: 1¶', 'a: 1¶b: 1¶n: 1¶'],
  ['one key added with two values', 'a: 1¶b: 1¶', 'n: 1¶a: 1¶b: 1¶', 'a: 1¶b: 1¶n: 2¶', ['key n']],
  ['one key in two spellings', 'a: 1¶', 'x.y: 1¶a: 1¶', 'a: 1¶x:¶  y: 2¶', ['the result would have the key x.y twice']],
  ['quotes that change the type', 'a: no¶', 'a: "no"¶', 'a: yes¶', ['key a']],
  ['a new anchor', 'a: 1¶', 'a: 2¶', 'a: &x 1¶b: *x¶', 'a: &x 2¶b: *x¶'],
  ['an anchor that goes', 'a: &x 1¶b: 1¶', 'a: &x 1¶b: 1¶c: *x¶', 'a: 1¶b: 1¶', [expect.stringContaining('no YAML')]],
  ['a long value', 's: |¶  a¶  b¶  c¶', 's: |¶  A¶  b¶  c¶', 's: |¶    a¶    b¶    C¶', 's: |¶    A¶    b¶    C¶'],
  ['touching lines of a long value', 's: |¶  a¶  b¶', 's: |¶  A¶  b¶', 's: |¶  a¶  B¶', ['key s']],
  [
    'documents',
    'kind: A¶x: 1¶---¶kind: B¶x: 1¶',
    'kind: A¶x: 1¶---¶kind: B¶x: 2¶',
    'kind: A¶x: 1¶---¶kind: C¶x: 1¶---¶kind: B¶x: 1¶y: 1¶',
    'kind: A¶x: 1¶---¶kind: C¶x: 1¶---¶kind: B¶x: 2¶y: 1¶',
  ],
  ['a second document', 'a: 1¶b: 1¶', 'a: 1¶b: 2¶', 'a: 2¶b: 1¶---¶c: 1¶', 'a: 2¶b: 2¶---¶c: 1¶'],
  ['a new marker', '# c¶a: 1¶b: 1¶', '# c¶a: 2¶b: 1¶', '---¶# c¶a: 1¶b: 2¶', '---¶# c¶a: 2¶b: 2¶'],
  ['a template', '{{ if }¶a: 1¶¶b: 1¶', '{{ if }¶a: 2¶¶b: 1¶', '{{ if }¶a: 1¶¶b: 2¶', '{{ if }¶a: 2¶¶b: 2¶'],
  [
    'a broken edit',
    'a: 1¶¶b: 1¶',
    'a: 1: 2¶¶b: 1¶',
    'a: 1¶¶b: 2¶',
    [expect.stringContaining('in the edited file, line 1: cannot read')],
  ],
])('YAML: %s', merges('a.yml'));

test.each([
  [
    'both append',
    '{¶  "a": 1¶}',
    '{¶  "a": 1,¶  "m": 1 // mine¶}',
    '{¶  "a": 1,¶  "n": 1¶}',
    '{¶  "a": 1,¶  "m": 1, // mine¶  "n": 1¶}',
  ],
  ['an emptied file', '{"a":1}', '', '{"a":1,"b":1}', ['the whole document']],
  ['one line', '{"a":1,"b":1}', '{"a":2,"b":1}', '{"b":2,"a":1}', '{"b":2,"a":2}'],
  ['the operator spread it out', '{"a":1}', '{¶  "a": 2¶}¶', '{"a":1,"b":1}', '{¶  "a": 2,¶  "b":1¶}¶'],
  ['lines within a string', '{"s":"a\\nb\\nc"}', '{"s":"A\\nb\\nc"}', '{"s":"a\\nb\\nC"}', '{"s":"A\\nb\\nC"}'],
])('JSON: %s', merges('a.json'));

const connectors = (port, more) => `<s>¶ <C port="${port}" protocol="HTTP"${more}/>¶ <C port="9" protocol="AJP"/>¶</s>`;

test.each([
  ['attributes', '<a x="1" y="1"/>', '<a x="2" y="1"/>', '<a y="2"¶   x="1"/>', '<a y="2"¶   x="2"/>'],
  [
    'one attribute added twice',
    '<a x="1"¶ y="2"/>',
    '<a x="1"¶ z="m"¶ y="2"/>',
    '<a x="1" z="3"¶ y="2"/>',
    ['key /a/@z'],
  ],
  [
    'elements told apart by what neither changed',
    connectors(1, ''),
    connectors(2, ''),
    connectors(1, ' t="1"'),
    connectors(2, ' t="1"'),
  ],
  [
    'a second element',
    '<s>¶ <C p="1"/>¶</s>',
    '<s>¶ <C p="2"/>¶</s>',
    '<s>¶ <C p="0"/>¶ <C p="1"/>¶</s>',
    '<s>¶ <C p="0"/>¶ <C p="2"/>¶</s>',
  ],
  [
    'an element that becomes another',
    '<s><p name="a"¶¶v="0"/></s>',
    '<s><p name="a"¶¶v="1"/></s>',
    '<s><p name="b"¶¶v="0"/></s>',
    ['key /s/p[1]'],
  ],
  [
    'a renamed host',
    '<s><H name="a"><V x="1"/></H></s>',
    '<s><H name="m"><V x="1"/></H></s>',
    '<s><H name="a"><V x="2"/></H></s>',
    '<s><H name="m"><V x="2"/></H></s>',
  ],
  [
    'an element that opens',
    '<s><a x="1"/></s>',
    '<s><a x="1"><b/></a></s>',
    '<s><a x="2"/></s>',
    '<s><a x="2"><b/></a></s>',
  ],
  [
    'an element that is commented out',
    '<s>¶ <a/>¶ <b/>¶</s>',
    '<s>¶ <!-- <a/> -->¶ <b/>¶</s>',
    '<s>¶  <a/>¶  <b x="1"/>¶</s>',
    '<s>¶  <!-- <a/> -->¶  <b x="1"/>¶</s>',
  ],
  [
    'an edit within what is commented out',
    '<s>¶<a>¶<b/>¶<c/>¶<d/>¶</a>¶</s>',
    '<s>¶<!--<a>¶<b/>¶<c/>¶<d/>¶</a>-->¶</s>',
    '<s>¶<a>¶<b/>¶<c x="1"/>¶<d/>¶</a>¶</s>',
    ['key /s/a'],
  ],
  [
    'a prefix that goes',
    '<s xmlns:x="u">¶<a/>¶</s>',
    '<s xmlns:x="u">¶<a/>¶<x:b/>¶</s>',
    '<s>¶<a/>¶</s>',
    ['the result would have the undeclared prefix x'],
  ],
  [
    'one port taken twice',
    '<s><C port="1"/></s>',
    '<s><C port="1"/><C port="2" a=""/></s>',
    '<s><C port="2"/><C port="1"/></s>',
    ['key /s/C'],
  ],
  ['a long text', '<s>a¶b¶c</s>', '<s>A¶b¶c</s>', '<s>a¶b¶C</s>', '<s>A¶b¶C</s>'],
  [
    'two new orders',
    '<s><a/><b/><c/></s>',
    '<s><b/><a/><c/></s>',
    '<s><a/><c/><b/></s>',
    [expect.stringContaining('no XML')],
  ],
])('XML: %s', merges('a.xml'));

test.each([
  ['a.yml.dist', 'a: 1¶b: 1¶', 'a: 2¶b: 1¶', 'a: 1¶b: 2¶', 'a: 2¶b: 2¶'],
  [
    'config',
    'a:¶  x: 1¶  y: 1¶',
    'a:¶  x: 1¶  y: 1¶  m: 1¶',
    'a:¶    x: 2¶    y: 1¶',
    'a:¶    x: 2¶    y: 1¶    m: 1¶',
  ],
  ['.apprc', '// c¶{¶"a":1,¶"b":1¶}', '// c¶{¶"n":1,¶"a":1,¶"b":1¶}', '// c¶{¶"a":1,¶"b":1,¶"n":2¶}', ['key n']],
  ['default/shop', 'A=1¶B=1¶', 'X=1¶A=1¶B=1¶', 'A=1¶B=1¶X=2¶', ['the result would have the key X twice']],
  ['notes', 'a: 1¶b: 1¶', 'a: 2¶b: 1¶', 'a: 1¶b: 2¶', ['lines 1-2']],
  ['notes', 'a: 1¶b: 1¶', 'n: 1¶a: 1¶b: 1¶', 'a: 1¶b: 1¶n: 2¶', ['the result would have the key n twice']],
  ['a.ini', '[cache]¶on=0¶', '[cache]¶on=1¶', '[debug]¶on=0¶', ['key cache']],
  ['a.ini', '[s]¶a=1¶', '[s]¶Port=1¶a=1¶', '[s]¶a=1¶port=2¶', ['the result would have the key s.port twice']],
  ['a.ini', '[s]¶e=a¶e=b¶x=1¶', '[s]¶e=a¶e=b¶e=m¶x=1¶', '[s]¶e=a¶e=b¶x=2¶', '[s]¶e=a¶e=b¶e=m¶x=2¶'],
  ['a.service', '[S]¶A=x y¶B=1¶', '[S]¶A=x z¶B=1¶', '[S]¶A=x y¶B=2¶', '[S]¶A=x z¶B=2¶'],
  [
    'a.toml',
    'a = 1¶[t]¶x = 1¶',
    'a = 1¶m = 1¶[t]¶x = 2¶',
    'a = 1¶[n]¶[t]¶x = 1¶y = 1¶',
    'a = 1¶m = 1¶[n]¶[t]¶x = 2¶y = 1¶',
  ],
  ['a.toml', '[a.b]¶x = 1¶', '[a.b]¶x = 1¶[a.m]¶', '[a.c]¶', '[a.m]¶[a.c]¶'],
  ['a.toml', 't = { x = 1, y = 1 }¶', 't = { x = 2, y = 1 }¶', '[t]¶x = 1¶y = 2¶', '[t]¶x = 2¶y = 2¶'],
  ['a.toml', 't.x = 1¶t.y = 1¶', 't.x = 2¶t.y = 1¶', '[t]¶x = 1¶y = 2¶', '[t]¶x = 2¶y = 2¶'],
  ['.env', 'A=1¶B=1¶', 'A=1¶B=$A¶', 'B=1¶A=1¶', ['the result would have B before A, which it uses']],
  ['.env.local', 'A=1¶B=1¶', 'A=2¶B=1¶', 'export A=1¶export B=2¶', 'export A=2¶export B=2¶'],
  [
    'a.properties',
    'l=\\¶ a,\\¶ b,\\¶ c¶',
    'l=\\¶ m,\\¶ a,\\¶ b,\\¶ c¶',
    'l=\\¶ a,\\¶ b,\\¶ n,\\¶ c¶',
    'l=\\¶ m,\\¶ a,\\¶ b,\\¶ n,\\¶ c¶',
  ],
])('%s: %j', (path, ...texts) => merges(path)('', ...texts));

describe('a declared encoding', () => {
  const xml = (encoding, city, other = '') =>
    `<?xml version="1.0" encoding="${encoding}"?>¶<r><c>${city}</c>${other}</r>`;

  test('is followed when it changes', async () => {
    const texts = [xml('ISO-8859-1', 'x'), xml('ISO-8859-1', 'Köln'), xml('UTF-8', 'x')];
    expect(await merge('a.xml', texts, ['latin1', 'latin1'])).toBe(xml('UTF-8', 'Köln'));
  });

  test.each([
    ['a.xml', [xml('UTF-8', 'x'), xml('UTF-8', 'Köln'), xml('UTF-8', 'x', '<d/>')], 'latin1'],
    ['a.xml', [xml('UTF-8', 'x'), xml('UTF-8', '€'), xml('ISO-8859-1', 'x')], 'utf8'],
    ['a.py', ['# coding: utf-8¶¶a = 1¶', '# coding: utf-8¶¶a = "€"¶', '# coding: latin-1¶¶a = 1¶'], 'utf8'],
  ])('is never contradicted: %s %#', async (path, texts, encoding) => {
    expect(await merge(path, texts, ['utf8', encoding])).toEqual(['the encoding that it declares']);
  });
});

test('a document past the limit is not merged unchecked', async () => {
  const texts = ['a: [1, 2]¶¶b: 1¶', 'a: [1, 3]¶¶b: 1¶', 'a: [1, 2]¶¶b: 2¶'];
  expect(await merge('a.yml', texts, [], { ...defaultLimits, documentNodes: 40 })).toEqual([
    'it is too large to merge',
  ]);
});
