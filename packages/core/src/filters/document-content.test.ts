import { runFilter, savedAs } from '../../../../test/support/filtering';
import { envContent, iniContent, jsonContent, tomlContent, yamlContent } from './document-content';
import { overrideProperties } from './override-properties';
import { xmlContent } from './xml-content';

const filters = { yaml: yamlContent, json: jsonContent, toml: tomlContent, ini: iniContent, env: envContent };
const run = (format, content, options, limits?) =>
  runFilter(filters[format](options), content, { path: `/srv/a.${format}`, limits });

/** In the tables, ¶ stands for a line ending. */
async function expectEdit(format, text, set, expected) {
  const result = await run(format, text.replaceAll('¶', '\n'), { set });
  expect([result.text.replaceAll('\n', '¶'), result.warnings]).toEqual([expected, []]);
}

test.each([
  ['a value alone', '# c¶a:   1  # one¶b: x¶', { a: 2 }, '# c¶a:   2  # one¶b: x¶'],
  ['quotes', `a: 'x'¶b: "x"¶c: x¶`, { a: "it's", b: 'y', c: 'y z' }, `a: 'it''s'¶b: "y"¶c: y z¶`],
  ['types', 'a: x¶b: "1"¶c: no¶d: 1.10¶', { a: '1.10', b: 1, c: 'no', d: 1.1 }, 'a: "1.10"¶b: 1¶c: "no"¶d: 1.10¶'],
  ['an anchor stays, a tag goes', 'a: &x !!str 1¶b: *x¶', { a: 2 }, 'a: &x 2¶b: *x¶'],
  ['no value yet', 'a: # c¶b:¶', { a: 1, 'b.c': 2 }, 'a: 1 # c¶b:¶  c: 2¶'],
  [
    'new keys',
    'a:¶    b: 1 # c¶¶# z¶z: 1',
    { 'a.c.d': [1, { e: 1, on: null }] },
    'a:¶    b: 1 # c¶    c:¶        d:¶            - 1¶            - e: 1¶              "on": null¶¶# z¶z: 1',
  ],
  [
    'list items',
    's:¶- name: a¶  port: 1¶- name: b¶',
    { 's[0].port': 2, 's[name=b].port': 3, 's[2]': 'c' },
    's:¶- name: a¶  port: 2¶- name: b¶  port: 3¶- c¶',
  ],
  [
    'removal',
    '# head¶a: 1 # c¶b:¶  c: 1¶l:¶- x: 1¶  y: 2¶',
    { a: null, 'b.c': null, 'l[0].x': null, none: null },
    '# head¶b: {}¶l:¶- y: 2¶',
  ],
  ['flow', 'a: {b: 1, c: [1, 2]}¶', { 'a.b': null, 'a.c[2]': 'x,y', 'a.d': 1 }, 'a: {c: [1, 2, "x,y"], d: 1}¶'],
  [
    "Spring's flat keys",
    'spring.ds.url: a¶log:¶  org.x: INFO¶',
    { 'spring.ds.url': 'b', 'spring.ds.user': 'u', 'log.org.x.y': 'ALL' },
    'spring.ds.url: b¶log:¶  org.x: INFO¶  org.x.y: ALL¶spring.ds.user: u¶',
  ],
  ['quoted keys', 'a: {}¶', { 'a["x.y/z"]': 1, '"b.c"': 2, 'd\\.e': 3 }, 'a: {x.y/z: 1}¶b.c: 2¶d.e: 3¶'],
  [
    'documents',
    'kind: A¶x: 1¶---¶kind: B¶x: 1¶y: 1¶...¶',
    { '[0].x': 2, '[kind=B].x': 3, y: 4 },
    'kind: A¶x: 2¶---¶kind: B¶x: 3¶y: 4¶...¶',
  ],
  [
    'block scalars',
    'a: | # c¶    x¶¶b: >-¶  x¶c: |¶  x¶',
    { a: 'p\nq\n', b: 'y', c: 1 },
    'a: | # c¶    p¶    q¶¶b: >-¶  y¶c: 1¶',
  ],
  [
    'an inherited key',
    'd: &d¶  a: 1¶  m:¶    p: 1¶    q: no¶e:¶  <<: *d¶',
    { 'e.a': 2, 'e.m.p': 2 },
    'd: &d¶  a: 1¶  m:¶    p: 1¶    q: no¶e:¶  <<: *d¶  a: 2¶  m:¶    p: 2¶    q: no¶',
  ],
  ['an alias', 'd: &d¶  a: 1¶e: *d¶', { 'e.a': 2 }, 'd: &d¶  a: 1¶e:¶  <<: *d¶  a: 2¶'],
  [
    'a whole map',
    'a: # c¶  x: 1 # x¶  y: 1¶b: # d¶  - 1¶',
    { a: { x: 2, z: 1 }, b: 1 },
    'a: # c¶  x: 2 # x¶  z: 1¶b: 1 # d¶',
  ],
  ['an empty file', '', { 'a.b': 1 }, 'a:¶  b: 1¶'],
  ['only comments', '# c¶', { a: 1 }, '# c¶a: 1¶'],
  ['an empty document', '%YAML 1.1¶---¶', { a: 1 }, '%YAML 1.1¶---¶a: 1¶'],
  ['a list at the top', '- a: 1¶', { '[0].a': 2, '[1]': { b: 1 } }, '- a: 2¶- b: 1¶'],
  ['a repeated key', 'a: 1¶a: 2¶', { a: 3 }, 'a: 3¶a: 3¶'],
  ['mixed line endings', 'a: 1\r¶b: 1¶c: 1\r¶', { b: 2, d: 1 }, 'a: 1\r¶b: 2¶c: 1\r¶d: 1\r¶'],
])('YAML: %s', (_, text, set, expected) => expectEdit('yaml', text, set, expected));

test.each([
  [
    'comments',
    '// c¶{¶  "a": 1, // one¶  /* b */ "b": 12345678901234567890 // two¶}¶',
    { a: 'x', c: [true] },
    '// c¶{¶  "a": "x", // one¶  /* b */ "b": 12345678901234567890, // two¶  "c": [¶    true¶  ]¶}¶',
  ],
  ['the last key goes', '{¶\t"a": 1, // one¶\t"b": 2¶}', { b: null }, '{¶\t"a": 1 // one¶}'],
  ['a trailing comma', '{¶ "a": 1,¶}', { b: {} }, '{¶ "a": 1,¶ "b": {},¶}'],
  ['one line', '{"a":1,"l":[1,2,3]}', { 'b.c': 2, 'l[0]': null }, '{"a":1,"l":[2,3],"b":{"c":2}}'],
  [
    'keys with dots',
    '{ "editor.size": 1 }',
    { 'editor.size': 2, 'editor.font': 'x' },
    '{ "editor.size": 2, "editor.font": "x" }',
  ],
  ['an empty file', '', { a: 1 }, '{¶  "a": 1¶}¶'],
  ['__proto__', '{}', { '__proto__.a': 1 }, '{"__proto__": {"a": 1}}'],
])('JSON: %s', (_, text, set, expected) => expectEdit('json', text, set, expected));

test.each([
  [
    'values',
    `a = 'x' # c¶f = 1.5¶n = 0x10¶[t]¶s = """¶x"""¶`,
    { a: 'C:\\y', f: 2, n: 16, 't.s': 'p\nq' },
    `a = 'C:\\y' # c¶f = 2.0¶n = 0x10¶[t]¶s = """¶p¶q"""¶`,
  ],
  [
    'new keys',
    '# head¶¶# t¶[t] # c¶a = 1¶¶[u]¶',
    { top: 1, 't.b.c': [1], 'u.x': { y: 1 }, 'v.w.z': true },
    '# head¶top = 1¶¶# t¶[t] # c¶a = 1¶b.c = [1]¶¶[u]¶x = {y = 1}¶¶[v.w]¶z = true¶',
  ],
  [
    'dotted keys',
    'a.b = 1¶z = 1¶[t.u]¶x = 1¶',
    { 'a.b': 2, 'a.c': 3, 't.y': 1 },
    'a.b = 2¶a.c = 3¶z = 1¶[t.u]¶x = 1¶¶[t]¶y = 1¶',
  ],
  [
    'arrays of tables',
    '[[s]]¶name = "a"¶[s.tls]¶on = false¶¶[[s]]¶name = "b"¶',
    { 's[name=a].tls.on': true, 's[1].p': 1, 's[2]': { name: 'c' } },
    '[[s]]¶name = "a"¶[s.tls]¶on = true¶¶[[s]]¶name = "b"¶p = 1¶¶[[s]]¶name = "c"¶',
  ],
  ['removal', 'a = 1¶[t]¶x = 1¶[t.u]¶y = 1¶[[s]]¶[v]¶', { t: null, 's[0]': null }, 'a = 1¶[v]¶'],
  ['a table becomes a value', 'a = 1¶[t]¶x = 1¶', { t: 'x' }, 'a = 1¶t = "x"¶'],
])('TOML: %s', (_, text, set, expected) => expectEdit('toml', text, set, expected));

test.each([
  [
    'values',
    '[s]¶a = 1 ; c¶b: "x"¶Port=1¶c =¶',
    { 's.a': 2, 's.b': 'y;z', 's.port': 2, 's.c': true },
    '[s]¶a = 2 ; c¶b: "y;z"¶Port=2¶c = true¶',
  ],
  [
    'new keys',
    '[s]¶\ta = 1¶¶; t¶[t.u]¶',
    { 's.x.y': 1, 't.u.v': 2, 'n.k.l': 3 },
    '[s]¶\ta = 1¶\tx.y = 1¶¶; t¶[t.u]¶v = 2¶¶[n]¶k.l = 3¶',
  ],
  ['no sections', 'a.b=1¶', { 'a.b': 2, 'c.d': 3 }, 'a.b=2¶c.d=3¶'],
  [
    'continued values',
    '[s]¶a = x¶  y¶b = p \\¶q¶skip-x¶',
    { 's.a': 'u\nv', 's.b': 1, 's.skip-x': null },
    '[s]¶a = u¶  v¶b = 1¶',
  ],
  ['uneven indentation', '[s]¶a=1¶  b=1¶', { 's.a': 2, 's.b': 2 }, '[s]¶a=2¶  b=2¶'],
  [
    'repeated keys',
    '[s]¶e=a¶e=b¶z=1¶[p]¶k=1¶[p]¶k=2¶',
    { 's.e': ['a', 'c', 'd'], 'p[1].k': 3 },
    '[s]¶e=a¶e=c¶e=d¶z=1¶[p]¶k=1¶[p]¶k=3¶',
  ],
  ['an empty file', '', { 's.a': 1 }, '[s]¶a=1¶'],
])('INI: %s', (_, text, set, expected) => expectEdit('ini', text, set, expected));

test.each([
  [
    'values',
    `A=1 # c¶B="x"¶C='x'¶D="a¶b"¶E= # c¶`,
    { A: 'x y', B: '$y', C: 'z', D: 1, E: 2 },
    `A='x y' # c¶B='$y'¶C='z'¶D="1"¶E=2 # c¶`,
  ],
  ['a file for a shell', 'export A=1¶#B=1¶', { B: `it's $x`, A: null }, `export B='it'\\''s $x'¶#B=1¶`],
  ['a repeated name', 'a.b=1¶a.b=2', { 'a.b': 3, C: '' }, 'a.b=3¶a.b=3¶C='],
])('.env: %s', (_, text, set, expected) => expectEdit('env', text, set, expected));

describe.each([
  ['yaml', '# é\na:\n  b: 1\n', '# é\na:\n  b: ü\n  c: 2\n'],
  ['json', '// é\n{"a": {\n  "b": 1\n}}\n', '// é\n{"a": {\n  "b": "ü",\n  "c": 2\n}}\n'],
  ['toml', '# é\n[a]\nb = 1\n', '# é\n[a]\nb = "ü"\nc = 2\n'],
  ['ini', '# é\n[a]\nb = 1\n', '# é\n[a]\nb = ü\nc = 2\n'],
  ['env', '# é\na.b=1\n', '# é\na.b=ü\na.c=2\n'],
])('%s', (format, text, expected) => {
  test('stays as it was saved', async () => {
    for (const save of Object.values(savedAs)) {
      expect((await run(format, save(text), { set: { 'a.b': 'ü', 'a.c': 2 } })).bytes).toEqual(save(expected));
    }
  });

  test('is refused past the limit', () =>
    expect(run(format, text, { set: {} }, { documentNodes: 4 })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' }));
});

test('a callback sees earlier edits and what is inherited, and may be asynchronous', async () => {
  const withYaml = async (document) => {
    await Promise.resolve();
    expect([document.read('e'), document.read('none')]).toEqual([{ a: 2, l: ['x'] }, undefined]);
    document.append('e.l', document.read('e.a'));
    document.append('fresh', 1);
    document.setNull('z');
  };
  const { text } = await run('yaml', 'd: &d\n  a: 1\n  l: [x]\ne:\n  <<: *d\n', { set: { 'd.a': 2 }, withYaml });
  expect(text).toBe('d: &d\n  a: 2\n  l: [x]\ne:\n  <<: *d\n  l: [x, 2]\nfresh:\n  - 1\nz: null\n');
});

test.each([
  ['yaml', 'a: 1\nb: [secret\n', { a: 2 }, 'DOCUMENT_MALFORMED', 'a.yaml:3'],
  ['json', '{\n"a": secret}', { a: 2 }, 'DOCUMENT_MALFORMED', 'a.json:2'],
  ['toml', 'a = 1\na = "secret"', { a: 2 }, 'DOCUMENT_MALFORMED', 'a.toml:2'],
  ['ini', '\n[secret', { a: 2 }, 'DOCUMENT_MALFORMED', 'a.ini:2'],
  ['env', 'A=1\nmy secret', { A: 2 }, 'DOCUMENT_MALFORMED', 'a.env:2'],
  ['yaml', 'l: [1]', { 'l[2]': 'secret' }, 'DOCUMENT_EDIT_INVALID', 'has 1 item'],
  ['yaml', 'l: [{name: a}]', { 'l[name=b].x': 1 }, 'DOCUMENT_EDIT_INVALID', 'no item'],
  ['yaml', 'a: 1', { 'a.b': 1 }, 'DOCUMENT_EDIT_INVALID', 'leads into a value'],
  ['yaml', 'a: 1', { 'a[': 1 }, 'DOCUMENT_EDIT_INVALID', 'no path'],
  ['yaml', 'a: 1', { 'a..b': 1 }, 'DOCUMENT_EDIT_INVALID', 'no path'],
  ['yaml', 'a: 1\n---\na: 1', { a: 2 }, 'DOCUMENT_EDIT_INVALID', '2 documents'],
  ['yaml', 'a: &x 1\nb: *x', { a: null }, 'DOCUMENT_EDIT_INVALID', 'would not read'],
  ['toml', '', { a: [null] }, 'DOCUMENT_EDIT_INVALID', 'no null'],
  ['ini', '[s]', { 's.a': 'secret\n[t]' }, 'DOCUMENT_EDIT_INVALID', 'would not read'],
  ['ini', '[s]', { 's.a': ' secret' }, 'DOCUMENT_EDIT_INVALID', 'space'],
  ['env', '', { 'A=1\nB': 1 }, 'DOCUMENT_EDIT_INVALID', 'no name'],
  ['json', '['.repeat(20_000) + ']'.repeat(20_000), { a: 1 }, 'LIMIT_EXCEEDED', 'nests too deeply'],
])('%s is refused, and no value is shown: %#', async (format, text, set, code, cause) => {
  const error = await run(format, text, { set }).catch((thrown) => thrown);
  expect(error).toMatchObject({ code, message: expect.stringContaining(cause) });
  expect(error.message + error.hint).not.toContain('secret');
});

test.each([
  {},
  { sett: {} },
  { set: { a: undefined } },
  { set: { a: [Number.NaN] } },
  { set: { a: new Date() } },
  { set: { a: Promise.resolve(1) } },
])('bad options are refused when the filter is declared: %j', (options) =>
  expect(() => yamlContent(options)).toThrow(/yamlContent/),
);

test.each([
  ['pool-size: 1\n', { poolSize: 2 }, "added beside 'pool-size'"],
  ['a.b: 1\na:\n  b: 1\n', { 'a.b': 2 }, 'also fits'],
])('a likely mistake warns: %j', async (text, set, warning) => {
  expect((await run('yaml', text, { set })).warnings).toEqual([expect.stringContaining(warning)]);
});

test.each([
  [overrideProperties({ properties: { 'a.b': 2 } }), 'a.yaml', 'a:\n  b: 1\n', 'a:\n  b: 1\n', 'yamlContent'],
  [overrideProperties({ properties: { A: 2 } }), '.env', 'A=1\n', 'A=2\n', 'envContent'],
  [
    overrideProperties({ properties: { a: 2 } }),
    'a.conf',
    '<?xml version="1.0"?><a/>',
    '<?xml version="1.0"?><a/>',
    'xmlContent',
  ],
  [overrideProperties({ properties: { 'a.b': 2 } }), 'a.conf', 'a:\n  b: 1\n', 'a:\n  b: 1\n', 'yamlContent'],
  [iniContent({ set: { a: 2 } }), 'a.conf', '<a/>', '<a/>', 'xmlContent'],
  [yamlContent({ set: { a: 2 } }), 'a.properties', 'a=1', 'a=1', 'overrideProperties'],
  [xmlContent({ set: { '/a': 1 } }), 'a.json', '{}', '{}', 'jsonContent'],
  [jsonContent({ set: { a: 2 } }), 'A.TOML', 'a = 1', 'a = 1', 'tomlContent'],
  [iniContent({ set: { 's.a': 'x' } }), 'a.toml', '[s]\na = 1\n', '[s]\na = 1\n', 'tomlContent'],
])('a filter on another format warns, and breaks nothing: %#', async (filter, path, text, expected, right) => {
  expect(await runFilter(filter, text, { path })).toMatchObject({
    text: expected,
    warnings: [expect.stringContaining(`Use ${right}`)],
  });
});

test.each([
  ['[a]¶[a.b]¶x = 1¶[a.c]¶', { 'a.b': 2 }, '[a]¶b = 2¶[a.c]¶'],
  ['[[l]]¶x = 1¶', { l: [] }, 'l = []¶'],
])('a table of TOML becomes a value: %s', (text, set, expected) => expectEdit('toml', text, set, expected));

test('one long value counts against the limit', async () => {
  const text = `a: ${'x'.repeat(2000)}`;
  await expect(run('yaml', text, { set: {} }, { documentNodes: 160 })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
  });
});

describe('a key of INI without its section', () => {
  const php = '[PHP]\nmemory_limit = 1M\n;max_time = 1\n[Date]\n;date.timezone =\n[Session]\nsession.name = a\n';
  const added = async (set) => {
    const { text } = await runFilter(iniContent({ set }), php, { path: 'php.ini' });
    const sections = text.split(/^(?=\[)/m).map((section) => section.trim().split('\n'));
    return sections.flatMap(([name, ...lines]) => lines.flatMap((line) => (php.includes(line) ? [] : name + line)));
  };

  test.each([
    [{ memory_limit: '1G' }, '[PHP]memory_limit = 1G'],
    [{ max_time: 5 }, '[PHP]max_time = 5'],
    [{ 'date.timezone': 'UTC' }, '[Date]date.timezone = UTC'],
    [{ 'Date.date.timezone': 'UTC' }, '[Date]date.timezone = UTC'],
    [{ 'session.name': 'b' }, '[Session]session.name = b'],
    [{ 'session.other': 'a&b' }, '[Session]session.other = "a&b"'],
    [{ 'xdebug.mode': 'debug' }, '[xdebug]xdebug.mode = debug'],
    [{ 'PHP.error_reporting': 'E_ALL & ~E_NOTICE' }, '[PHP]error_reporting = E_ALL & ~E_NOTICE'],
  ])('goes where the application reads it: %j', async (set, line) => expect(await added(set)).toEqual([line]));

  test('is refused where two sections have it', () =>
    expect(run('ini', '[a]\nport=1\n[b]\nport=1\n', { set: { port: 2 } })).rejects.toThrow('several sections'));
});
