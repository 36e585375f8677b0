import { readFileSync } from 'node:fs';
import { allFiles, app, converge, installation, refused, release } from './support';

const latin1 = (text) => Buffer.from(text, 'latin1');
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
const awkward = 'a$$b$&c C:\\new\\run <&">\nnext';
const xml = (port) => `<?xml version='1.0'?>\r\n<!DOCTYPE s SYSTEM "absent.dtd">\n<!-- port='1' -->
<s><![CDATA[<c port='1'/>]]><c\n   port = '${port}'\n   x="&#65;"/></s>`;

/** By file: its source and the result. */
const cases = {
  'font.ttf': [latin1('\x00\x83\xf2\xff<@a@>'), latin1('\x00\x83\xf2\xff<@a@>')],
  'stray.txt': ['<@ oops <@a@>\n<@a\n@>', '<@ oops 2\n<@a\n@>'],
  'verbatim.txt': ['<@awkward@>', awkward],
  'unknown.txt': ['\n<@nobody@>', '\n<@nobody@>'],
  'cyrillic.ini': [latin1('\xe0=?\n'), latin1('\xe0=\xff\n')],
  'bom.properties': ['\uFEFFa=1\n', '\uFEFFa=2\n'],
  'latin1.properties': [latin1('n=\xe9\na=1\n'), latin1('n=\xe9\na=2\n')],
  'utf16.properties': [utf16('n=é\r\na=1\r\n'), utf16('n=é\r\na=2\r\n')],
  'logical.properties': ['#a=0\na=x\\\n  y\nb=1\na : z\n', '#a=0\na=2\nb=1\na : 2\n'],
  'endings.properties': ['a=1\r\nb=2\nc=3', /^a=2\r\nb=2\nc=3\r?\nd=4\s*$/],
  'escaped.properties': ['a=1\nv=1\nold=1\n', 'a=2\nv=\\u20AC\\u65E5 C:\\\\new\\nnext\nw=2\n'],
  'server.xml': [xml(1), xml(9090)],
  'escaped.xml': ['<a v=""/>', '<a v="&lt;&amp;&quot;&#10;"><b/></a>'],
  'lines.conf': ['keep\r\ndrop\r\nsplit', 'keep\r\n3\r\n4'],
};

test('filters change only the bytes that they mean to', async () => {
  const box = installation({
    ...app(`${allFiles}
      d.filters.replacePlaceholders('all', { include: '**/*', placeholders: { a: 2, awkward: ${JSON.stringify(awkward)} } });
      d.filters.fullContent('cyrillic', { include: '*.ini', encoding: 'windows-1251', action: (t) => t.replace('а=?', 'а=я') });
      d.filters.overrideProperties('a', { include: '*.properties', properties: { a: 2 } });
      d.filters.overrideProperties('d', { include: 'endings.properties', properties: { d: 4 } });
      d.filters.overrideProperties('v', { include: 'escaped.properties', properties: { v: ${JSON.stringify('€日 C:\\new\nnext')}, old: null },
        withProperties: (p) => void p.set('w', p.get('a')) });
      d.filters.xmlContent('port', { include: 'server.xml', set: { '//c/@port': 9090 } });
      d.filters.xmlContent('xml', { include: 'escaped.xml', set: { '/a/@v': '<&"\\n' }, withXml: (x) => void x.root.append('<b/>') });
      d.filters.editLines('lines', { include: '*.conf', action: (line, n) => ({ drop: null, split: [String(n), '4'] })[line] });`),
    ...release(Object.fromEntries(Object.entries(cases).map(([name, [source]]) => [name, source]))),
  });
  const { stderr } = await converge(box);
  const bytesOf = (value) =>
    value instanceof RegExp ? expect.stringMatching(value) : Buffer.from(value).toString('latin1');
  expect(Object.keys(cases).map((name) => [name, readFileSync(box.path('out', name), 'latin1')])).toEqual(
    Object.entries(cases).map(([name, [, result]]) => [name, bytesOf(result)]),
  );
  expect(stderr).toMatch(/^warning: (?=.*unknown\.txt\D+2\b).*nobody/m);
});

test('the faults of all filters are reported together', async () => {
  const box = installation({
    ...app(`${allFiles}
      d.filters.xmlContent('x', { include: '*.xml', set: { '/Server/Conector/@port': 1 } });
      d.filters.replacePlaceholders('p', { include: '*.sh', placeholders: {}, strict: true });
      d.filters.add('own', { include: '*.txt', filter: () => 'text' });`),
    ...release({
      'a.xml': '<Server><Connector port="0"/></Server>',
      'b.xml': '<Server>',
      'c.sh': '<@HOME@>',
      'd.txt': '',
    }),
  });
  expect((await refused(box)).map(({ message, location }) => [message, location])).toEqual([
    [expect.stringMatching(/(?=.*out\/a\.xml).*Conector/s), 'app/deploy.config.ts:3'],
    [expect.stringContaining('out/b.xml'), 'app/deploy.config.ts:3'],
    [expect.stringMatching(/(?=.*out\/c\.sh).*HOME/s), 'app/deploy.config.ts:4'],
    [expect.stringContaining('textFilter'), 'app/deploy.config.ts:5'],
  ]);
});

test('a descriptor in a declared legacy encoding, with CRLF, is read as it says', async () => {
  const box = installation({
    ...app(
      `d.files.add('m', { content: { owner: project.assembly.extra.owner } });`,
      `repositories: [ivy('./repo')], assembly: 'o:a:1'`,
    ),
    'repo/o/a/1/ivy-1.xml': latin1(`<?xml version="1.0" encoding="ISO-8859-1"?>\r
      <ivy-module version="2.0" xmlns:e="http://ant.apache.org/ivy/extra">\r
      <info organisation="o" module="a" revision="1" e:owner="caf\xe9"/><publications/></ivy-module>`),
  });
  expect((await converge(box)).tree).toEqual({ owner: 'café' });
});
