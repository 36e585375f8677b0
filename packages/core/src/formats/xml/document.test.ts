import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { needs } from '../../../../../test/support/requirements';
import { openXml } from './document';

const open = (text) =>
  openXml(text, { file: 'a.xml', maxDepth: 1000, namespaces: new Map(), canEncode: (c) => !c.includes('€') });

const expat = `
import json, sys, xml.parsers.expat
def read(text):
    elements, stack = [], []
    def start(name, attributes):
        stack.append([name, attributes, ''])
        elements.append(stack[-1])
    def characters(data):
        for element in stack: element[2] += data
    parser = xml.parsers.expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda name: stack.pop()
    try: parser.Parse(text, True)
    except xml.parsers.expat.ExpatError: return 'XML_MALFORMED'
    return elements
print(json.dumps([read(text) for text in json.loads(sys.stdin.buffer.read())]))`;

function expectExpatAgrees(cases) {
  const input = JSON.stringify(cases.map(({ text }) => text));
  const answers = JSON.parse(execFileSync('python3', ['-c', expat], { input, encoding: 'utf8' }));
  for (const [index, row] of cases.entries()) expect(row).toEqual({ ...row, elements: answers[index] });
}

function elementsOf(document) {
  return document.select('//*').map((element) => {
    const names = Array.from({ length: Number(element.read('count(@*)')) }, (_, i) =>
      element.read(`name(@*[${i + 1}])`),
    );
    return [element.name, Object.fromEntries(names.map((name) => [name, element.attribute(name)])), element.text];
  });
}

const textOf = (...pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 4 });
const plain = ['x', ' ', '\n  ', '\r\n', '\t', 'é', '😀', '&amp;', '&#10;', '&#x20AC;', '&lt;'];
const attribute = (name) =>
  fc
    .tuple(fc.constantFrom(' ', '\n  '), fc.constantFrom('=', ' = '), fc.constantFrom('"', "'"), textOf(...plain, '>'))
    .map(([space, equals, quote, value]) => space + name + equals + quote + value + quote);
const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      fc.constantFrom('a', 'b'),
      attribute('p'),
      fc.oneof(fc.constant(' '), attribute('q')),
      fc.array(
        fc.oneof({ maxDepth: 3 }, textOf(...plain, '<![CDATA[<&]]>', '<!-- <a> -->', '<?pi x?>'), tie('element')),
        {
          maxLength: 4,
        },
      ),
    )
    .map(([name, p, q, children]) => `<${name}${p}${q}${children.length ? `>${children.join('')}</${name}>` : '/>'}`),
}));
const prolog = fc.constantFrom(
  '',
  '<?xml version="1.0"?>\n',
  '<!-- c -->\n<!DOCTYPE a [<!-- ]> --><!ENTITY e "]>">]>\n',
);

needs('python3').test('expat reads what we read, and the values that we set', () => {
  const value = textOf(...'<&>"\' \t\r\né€', '😀', ']]>', '&amp;');
  const edit = fc.tuple(fc.nat(), fc.nat(6), value);
  const samples = fc.sample(fc.tuple(prolog, element, fc.array(edit, { maxLength: 3 })), { seed: 1, numRuns: 200 });
  const cases = samples.flatMap(([start, root, edits]) => {
    const text = `${start}${root}\n`;
    const { document, write } = open(text);
    expect(write()).toBe(text);
    const before = { text, elements: elementsOf(document) };
    for (const [position, kind, value] of edits) {
      const all = document.select('//*');
      const target = all[position % all.length];
      const isRoot = position % all.length === 0;
      if (kind < 2) {
        target.setAttribute('pr'[kind], value);
        expect(target.attribute('pr'[kind])).toBe(value);
      } else if (kind === 2) {
        target.setText(value);
        expect(target.text).toBe(value);
      } else if (kind === 3) target.removeAttribute('p');
      else if (kind === 4 || isRoot) target.append('<c p="€">\n  <d>€</d>\n</c>');
      else if (kind === 5) target.insertBefore('<c/>');
      else target.remove();
    }
    return [before, { text: write(), elements: elementsOf(document) }];
  });
  expectExpatAgrees(cases);
});

needs('python3').test('a damaged document is refused exactly when expat refuses it', () => {
  const damage = fc.tuple(element, fc.nat(), fc.nat(3), fc.constantFrom('', '', ...'<>&"\'/=-\0]?!'));
  const cases = fc.sample(damage, { seed: 2, numRuns: 600 }).map(([intact, position, cut, inserted]) => {
    const characters = [...intact];
    characters.splice(position % characters.length, cut, inserted);
    const text = characters.join('');
    try {
      return { text, elements: elementsOf(open(text).document) };
    } catch (error) {
      return { text, elements: error.code };
    }
  });
  expectExpatAgrees(cases);
});

test('entities of the document are resolved, and external ones are not read', () => {
  const doctype = `<!DOCTYPE a [<!ENTITY p "80&q;"><!ENTITY q '80'><!ENTITY x SYSTEM "file://${__filename}">]>`;
  const { document } = open(`${doctype}<a port="&p;">&x;</a>`);
  expect([document.read('/a/@port'), document.root.text]).toEqual(['8080', '&x;']);
});

test.each([
  ['an entity bomb', Array.from({ length: 20 }, (_, i) => `<!ENTITY e${i} "x${`&e${i + 1};`.repeat(10)}">`).join('')],
  ['an entity that holds itself', '<!ENTITY e0 "&e0;">'],
])('%s is refused', (_, entities) => {
  expect(() => open(`<!DOCTYPE a [${entities}]><a>&e0;</a>`)).toThrow(
    expect.objectContaining({ code: 'LIMIT_EXCEEDED', hint: expect.stringContaining('entities') }),
  );
});

test('descendant steps do not multiply each other', () => {
  const { document } = open('<a>'.repeat(100) + '</a>'.repeat(100));
  expect(document.select('//a'.repeat(10))).toHaveLength(91);
});

test('the depth limit is exact', () => {
  const nested = (depth) => '<a>'.repeat(depth) + '</a>'.repeat(depth);
  expect(open(nested(1000)).document.read('count(//a)')).toBe('1000');
  expect(() => open(nested(1001))).toThrow(
    expect.objectContaining({ code: 'LIMIT_EXCEEDED', hint: expect.stringContaining('xmlDepth') }),
  );
});

test.each(['<!--', '<![CDATA[', '<a b="', '<?x ', '&', '<!DOCTYPE a [', ' ', '&a'])(
  'a flood of %j is refused',
  (piece) => {
    for (const start of ['', '<a>', '<a']) {
      expect(() => open(start + piece.repeat(100_000))).toThrow(expect.objectContaining({ code: 'XML_MALFORMED' }));
    }
  },
);
