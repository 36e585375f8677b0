// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are our placeholders
import fc from 'fast-check';
import { runFilter, savedAs } from '../../../../test/support/filtering';
import { parseProperties } from '../formats/properties';
import { Resolver } from './resolver';
import { templateFilter } from './template-filter';

function resolverOf(values) {
  const definitions = Object.entries(values).map(([name, value]) => [name, [{ name, value, origin: 'layer' }]]);
  return new Resolver(new Map(definitions), (text) => text);
}

const values = { a: '1', 'db.url': 'jdbc://${host}/shop', host: 'db', empty: '', odd: 'a$$b$&c\\n<&">', größe: 'é' };
const run = (content, options = {}, given = values) =>
  runFilter(
    templateFilter(options, () => resolverOf(given)),
    content,
  );
const messagesOf = (promise) => promise.then(undefined, ({ problems }) => problems.map(({ message }) => message));

test.each([
  ['${a}${a} ${db.url} ${ größe }', '11 jdbc://db/shop é'],
  ['${odd}', values.odd],
  ['${no:-x y} ${a:-x} ${empty:-x} [${no:-}] [${empty}]', 'x y 1 x [] []'],
  ['${no:-${nor:-${a}}} ${a:-${no}}', '1 1'],
  ['${no:-{"k":{}}} ${no:-$${a}}', '{"k":{}} ${a}'],
  ['$${a} $$ $a $${no:-x}', '${a} $$ $a ${no:-x}'],
  ['${1} ${#list[@]} ${a%.txt} ${env:HOME} ${}', '${1} ${#list[@]} ${a%.txt} ${env:HOME} ${}'],
  ['${ ${a} ${no:-open ${a}\n} ${a\n}', '${ 1 ${no:-open 1\n} ${a\n}'],
  ['${constructor:-no} ${__proto__:-no}', 'no no'],
])('%j becomes %j', async (template, expected) => {
  expect((await run(template)).text).toBe(expected);
});

test.each([
  [{ beginToken: '{{', endToken: '}}' }, '{{ a }} ${a} ${{a}} {{no:-2}}', '1 ${a} $1 2'],
  [{ beginToken: '@', endToken: '@', escape: '\\' }, 'me@example.com, @a@@host@ \\@a\\@', 'me@example.com, 1db @a@'],
  [{ beginToken: '__', endToken: '__' }, '__a__ __host__', '1 db'],
  [{ ignore: ['catalina.*', 'a'] }, '${catalina.base:-x} ${a} ${host}', '${catalina.base:-x} ${a} db'],
  [{ format: 'xml' }, '${odd} ${no:-&amp;}', 'a$$b$&amp;c\\n&lt;&amp;&quot;&gt; &amp;'],
])('with %j', async (options, template, expected) => {
  expect((await run(template, options)).text).toBe(expected);
});

test.each(Object.keys(savedAs))('keeps a file saved as %s', async (form) => {
  const { bytes } = await run(savedAs[form]('# café\nx=${größe}\n'));
  expect(bytes).toEqual(savedAs[form]('# café\nx=é\n'));
});

test('an escaped text comes back whole, and a parser reads a formatted value back', async () => {
  const piece = fc.constantFrom('$', '{', '}', '${', ':-', 'a', ' ', '\n', '\\', '"', '€', '=');
  const text = fc.array(piece).map((pieces) => pieces.join(''));
  const property = fc.asyncProperty(text, async (value) => {
    const escaped = value.replaceAll('${', () => '$${');
    expect((await run(escaped)).text).toBe(value);
    expect(JSON.parse((await run('"${v}"', { format: 'json' }, { v: escaped })).text)).toBe(value);
    expect(parseProperties((await run('k=${v}', { format: 'properties' }, { v: escaped })).text).get('k')).toBe(value);
  });
  await fc.assert(property, { seed: 6, numRuns: 200 });
});

test('lists every missing variable with its line, also behind another variable', async () => {
  expect(await messagesOf(run('${x} ${x}\r\n\r\n${y}\r\n${x} ${b}', {}, { b: '${c}' }))).toEqual([
    "/srv/app/file:1 uses the variable 'x', which is not set.",
    "/srv/app/file:3 uses the variable 'y', which is not set.",
    "/srv/app/file:4 uses the variable 'x', which is not set.",
    "/srv/app/file:4: 'b' (layer) uses the variable 'c', which is not set.",
  ]);
});

test('names a cycle', () => {
  expect(() => resolverOf({ top: '${a}', a: '${b}', b: '${c:-1}', c: '${a}' }).get('top')).toThrow('a -> b -> c -> a');
});

test('refuses values that grow without bounds, and reads open defaults once', async () => {
  const chain = (length, write) =>
    Object.fromEntries(Array.from({ length }, (_, n) => [`v${n}`, write(`\${v${n + 1}:-x}`)]));
  expect(() => resolverOf(chain(60, (next) => next + next)).get('v0')).toThrow('the limit for a value');
  expect(() => resolverOf(chain(20_000, String)).get('v0')).toThrow('more than 100 others');
  const open = '${a:-'.repeat(50_000);
  expect((await run(open)).text).toBe(open);
});
