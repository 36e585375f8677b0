import { readFileSync } from 'node:fs';
import { runFilter } from '../../../../test/support/filtering';
import { needs } from '../../../../test/support/requirements';
import { xmlContent } from './xml-content';

const edit = async (text, options) => (await runFilter(xmlContent(options), text)).text;

const server = `<?xml version='1.0'?>
<!DOCTYPE Server SYSTEM "absent.dtd">
<Server>
  <!-- <Connector port='1'/> <Valve/> -->
  <Connector   port = '8080'
      name="a&amp;b" />
  <script><![CDATA[ <Connector port="2"/> ]]></script>
</Server>
`;

test('only the value changes', async () => {
  expect(await edit(server, { set: { '//Connector[1]/@port': 9090 } })).toBe(server.replace('8080', '9090'));
});

const tomcatConfig = '/usr/share/tomcat10/etc/server.xml';
needs(tomcatConfig).test("Tomcat's server.xml differs in one port", async () => {
  const text = readFileSync(tomcatConfig, 'utf8');
  expect(await edit(text, { set: { '//Connector/@port': 9090 } })).toBe(text.replace('port="8080"', 'port="9090"'));
});

test.each([
  ['<a b="1"/>', { '/a/@b': '<&">\n' }, '<a b="&lt;&amp;&quot;>&#10;"/>'],
  ["<a b='1'/>", { '/a/@b': `'"$&` }, `<a b='&apos;"$&amp;'/>`],
  ['<a><b/><b><!--c-->1</b></a>', { '//b': ']]>' }, '<a><b>]]&gt;</b><b><!--c-->]]&gt;</b></a>'],
  ['<a><![CDATA[1]]></a>', { '/a/text()': '<' }, '<a><![CDATA[<]]></a>'],
  ['<a>\n  <b/>\n  <c d="1" e="2"/>\n</a>', { '//b': null, '//@d': null }, '<a>\n  <c e="2"/>\n</a>'],
  ['<a xmlns="urn:a"><b>1</b></a>', { '/a/b': 2 }, '<a xmlns="urn:a"><b>2</b></a>'],
  ['<a xmlns="urn:a"><b>1</b></a>', { '/n:a/n:b': 2 }, '<a xmlns="urn:a"><b>2</b></a>'],
  ['<a><p:b xmlns:p="urn:p" p:c="1"/></a>', { '//p:b/@p:c': 2 }, '<a><p:b xmlns:p="urn:p" p:c="2"/></a>'],
  ['<log4j:c d="1"/>', { '/log4j:c/@d': 2 }, '<log4j:c d="2"/>'],
  ['<a><b/><c/><d/></a>', { '//d/preceding::*[1]': 1, '//c/../*[last()]': 2 }, '<a><b/><c>1</c><d>2</d></a>'],
  ['<?xml version="1.0" encoding="ascii"?><a/>', { a: '😀' }, '<?xml version="1.0" encoding="ascii"?><a>&#128512;</a>'],
])('%j with %j', async (text, set, expected) => {
  expect(await edit(text, { set, namespaces: { n: 'urn:a' } })).toBe(expected);
});

test.each([
  ['//connector/@port', 'The file has Connector, not connector'],
  ['/Connector/@port', 'no Connector, though'],
  ['/script', 'found: Server'],
  ['//Connector/@prot', 'found: port, name'],
  ['//Connector[2]/@port', '//Connector selects 1, but none meets [2]'],
  ['//Valve/@a', 'a comment holds one'],
])('%s selects nothing', async (path, cause) => {
  await expect(edit(server, { set: { [path]: 'secret' } })).rejects.toMatchObject({
    code: 'XPATH_NO_MATCH',
    message: `/srv/app/file: the XPath ${path} selects nothing.`,
    hint: expect.stringContaining(cause),
  });
});

test('all bad paths and values are reported together', async () => {
  const set = { '//a[': 1, 'count(//a)': 1, '//q:a': 1, '/Server': 1, '/*': null, '//@port': 'secret\0' };
  const { problems } = await edit(server, { set }).catch((error) => error);
  expect(problems.map(({ code }) => code)).toEqual([
    ...Array(4).fill('XPATH_INVALID'),
    ...Array(2).fill('XML_EDIT_INVALID'),
  ]);
  expect(JSON.stringify(problems)).not.toContain('secret');
});

test.each(['\n', '\r\n'])('withXml indents what it adds, with %j', async (ending) => {
  const withXml = (document) => {
    const host = document.get('//Host');
    host.setAttribute('debug', true);
    const [context] = host.append('<Context>\n\t<Loader/>\n</Context>');
    context.setAttribute('path', host.attribute('name'));
    document.get('//Loader').insertBefore('<!-- why -->');
    host.insertAfter('<Last/>');
    document.root.append('<End/>');
    document.get('//Old').remove();
  };
  const lines = (...list) => list.join(ending);
  expect(await edit(lines('<S>', '\t<Old/>', "\t<Host name='h'/>", '</S>'), { withXml })).toBe(
    lines(
      '<S>',
      "\t<Host name='h' debug='true'>",
      '\t\t<Context path="h">',
      '\t\t\t<!-- why -->',
      '\t\t\t<Loader/>',
      '\t\t</Context>',
      '\t</Host>',
      '\t<Last/>',
      '\t<End/>',
      '</S>',
    ),
  );
});

test.each([
  [(root) => root.append('<b>'), 'in the markup to insert:1'],
  [(root) => root.insertAfter('<b/>'), 'nothing can be inserted beside <a>'],
  [(root) => root.setAttribute('b="1" c', 1), 'cannot name an attribute'],
  [(root) => root.setAttribute('b', undefined), 'the value for the attribute b is missing'],
  [(root) => root.get('b'), 'selects nothing'],
])('mistake %# in withXml is an error', async (action, message) => {
  await expect(edit('<a/>', { withXml: (document) => action(document.root) })).rejects.toThrow(message);
});

test('malformed XML is reported with its line', async () => {
  await expect(edit('<a>\n<b>\n</a>', { set: {} })).rejects.toThrow('file:3: cannot read the XML: expected </b>');
});
