// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are our placeholders
import { parseEnv } from 'node:util';
import { parse as parseDotenv } from 'dotenv';
import fc from 'fast-check';
import { stringify } from 'yaml';
import { savedAs } from '../../../../../test/support/filtering';
import { formatProperties } from '../../../../../test/support/format-properties';
import { formatOf, formats, loadYaml, parseVariables } from './parse-variables';

beforeAll(loadYaml);

const entriesOf = (content, format) => parseVariables(Buffer.from(content), format, 'file');
const valuesOf = (content, format) =>
  Object.fromEntries(entriesOf(content, format).map(({ name, value }) => [name, value]));

const samples = {
  properties: '# café\ndb.host = Köln  \n\nversion: 1.10\nmode 0755\n',
  env: '# café\nexport db.host = "Köln" # there\n\nversion=1.10 \nmode=0755\n',
  json: '// café\n{ "db": { "host": "Köln" },\n/* two */\n"version": 1.10,\n"mode": "0755", }\n',
  yaml: '# café\ndb: { host: Köln }\n\nversion: 1.10\nmode: 0755\n',
};

test.each(formats.flatMap((format) => Object.keys(savedAs).map((form) => [format, form])))(
  '%s as %s',
  (format, form) => {
    expect(entriesOf(savedAs[form](samples[format]), format)).toMatchObject([
      { name: 'db.host', value: 'Köln', line: 2 },
      { name: 'version', value: '1.10', line: 4 },
      { name: 'mode', value: '0755', line: 5 },
    ]);
  },
);

test.each([
  ['properties', 'a=1\na=x\\\n  y\nb=z\\ \nc=z\\\\ ', { a: 'xy', b: 'z ', c: 'z\\' }],
  [
    'env',
    'A=a#b #c\nB=\nC= #c\nD="1\\n\\"2\\"\n3"\nE=C:\\new\nF="\\${a}"',
    { A: 'a', B: '', C: '', D: '1\n\\"2\\"\n3', E: 'C:\\new', F: '$${a}' },
  ],
  [
    'json',
    '{"l":[1,"b"],"o":[{"k":null}],"id":12345678901234567890}',
    { 'l.0': '1', 'l.1': 'b', l: '1,b', 'o.0.k': '', id: '12345678901234567890' },
  ],
  [
    'yaml',
    '---\nb: &b\n  x: no\n  y: ~\nc:\n  y: |\n    1\n  <<: *b\nd:\n---\n',
    { 'b.x': 'no', 'b.y': '', 'c.x': 'no', 'c.y': '1\n', d: '' },
  ],
  ['json', '{"a":{"x":1},"l":[1,2],"a":{"y":2},"l":[3]}', { 'a.y': '2', 'l.0': '3', l: '3' }],
  ['yaml', 'a: {x: 1}\na: {y: 2}\n"<<": 3', { 'a.y': '2', '<<': '3' }],
  [
    'yaml',
    'a: &a {d: {x: 1}, e: {x: 1}}\nb: &b {d: {y: 2}}\nc: {e: 3, <<: [*b, *a]}',
    { 'a.d.x': '1', 'a.e.x': '1', 'b.d.y': '2', 'c.d.y': '2', 'c.e': '3' },
  ],
  ...formats.map((format) => [format, '\n', {}]),
])('reads %s %j', (format, text, expected) => {
  expect(valuesOf(text, format)).toEqual(expected);
});

test('a stray byte of a code page does not garble the other lines', () => {
  const bytes = Buffer.concat([Buffer.from('\ufeffa=Köln\n'), Buffer.from('b=café\n', 'latin1')]);
  expect(valuesOf(bytes, 'env')).toEqual({ a: 'Köln', b: 'café' });
});

test('nor does it garble the rest of its own line', () => {
  const bytes = Buffer.concat([Buffer.from('a=Vôrö caf'), Buffer.of(0xe9)]);
  expect(valuesOf(bytes, 'env')).toEqual({ a: 'Vôrö café' });
});

test('agrees with Node on a usual .env file', () => {
  const text = 'export A=1\n# c\nB="two words" # c\nC=\'$literal\'\nD=http://h/?a=b\nE="x\\ny"\n';
  expect(valuesOf(text, 'env')).toEqual({ ...parseEnv(text) });
});

test('agrees with dotenv on every file that it accepts', () => {
  const value = fc.array(fc.constantFrom(...'a n#\'"`\\=', '\nC='), { maxLength: 6 }).map((some) => some.join(''));
  const line = fc.tuple(fc.constantFrom('A=', 'export B = ', 'D: x'), value).map((parts) => parts.join(''));
  let accepted = 0;
  const agrees = fc.property(fc.array(line, { maxLength: 3 }), (lines) => {
    const text = lines.join('\n');
    let read: object;
    try {
      read = valuesOf(text, 'env');
    } catch {
      return;
    }
    accepted++;
    expect(read).toEqual(parseDotenv(text));
  });
  fc.assert(agrees, { seed: 6, numRuns: 3000 });
  expect(accepted).toBeGreaterThan(1500);
});

test('warns where a shell would read another value than dotenv', () => {
  const entries = entriesOf('A=a#b\nB="a\\"b"\nC=a #b\nD="a\\nb"\nE=#', 'env');
  expect(entries.map(({ warning }) => warning?.slice(0, 6))).toEqual([
    'file:1',
    'file:2',
    undefined,
    undefined,
    'file:5',
  ]);
});

test.each(['97da89de955c834a', '834a835e834a8369'])('refuses the Shift_JIS bytes %s', (hex) => {
  const bytes = Buffer.concat([Buffer.from('a='), Buffer.from(hex, 'hex')]);
  expect(() => entriesOf(bytes, 'properties')).toThrow('is not UTF-8');
});

test.each([
  ['properties', 'a=1\nb=hunter2\\u12'],
  ['env', 'A=1\nhunter2'],
  ['env', 'A=1\nB="hunter2\nC=3'],
  ['env', 'A=1\nB="hunter2"x'],
  ['json', '{\n"a": hunter2 }'],
  ['json', '{\n"a": "hunter2\\q" }'],
  ['json', '\n["hunter2"]'],
  ['yaml', 'a: 1\nb: hunter2: x'],
  ['yaml', 'a: 1\nb: *hunter2'],
  ['yaml', 'a: 1\nb: !hunter2'],
  ['yaml', 'a: 1\n---\nb: hunter2'],
  ['yaml', '\nb=hunter2'],
])('refuses %s %j by its line, without quoting it', (format, text) => {
  expect(() => entriesOf(text, format)).toThrow(/^file:2: (?!.*hunter2)/s);
});

test('refuses deep nesting and a bomb of aliases', () => {
  expect(() => entriesOf(`{"a":${'['.repeat(100_000)}`, 'json')).toThrow('nested');
  const levels = Array.from({ length: 30 }, (_, n) => `l${n + 1}: &l${n + 1} [*l${n}, *l${n}]`);
  expect(() => entriesOf(['l0: &l0 x', ...levels].join('\n'), 'yaml')).toThrow('too many');
});

test('reads back what writers write, and throws only our errors on anything else', () => {
  const record = fc.dictionary(
    fc.stringMatching(/^[a-z]{1,5}$/),
    fc.string({ unit: 'grapheme' }).map((text) => text.trimEnd()),
    { minKeys: 1 },
  );
  const writers = { json: JSON.stringify, yaml: stringify, properties: (v) => formatProperties(Object.entries(v)) };
  const readsBack = fc.property(record, (values) => {
    for (const [format, write] of Object.entries(writers))
      expect(valuesOf(write(values), format)).toEqual({ ...values });
  });
  fc.assert(readsBack, { seed: 6 });
  const noise = fc.array(fc.constantFrom(...'{}[]"\'\\:=,#&*!-|a1 \n')).map((characters) => characters.join(''));
  const failsCleanly = fc.property(noise, fc.constantFrom(...formats), (text, format) => {
    try {
      entriesOf(text, format);
    } catch (error) {
      expect(error.code).toMatch(/_MALFORMED$/);
    }
  });
  fc.assert(failsCleanly, { seed: 6, numRuns: 1000 });
});

test('tells the format by the name', () => {
  const names = ['a.PROPERTIES', 'a.Yml', 'x/.env', '.env.production', 'prod.env', '.env.json', 'a.txt'];
  expect(names.map(formatOf)).toEqual(['properties', 'yaml', 'env', 'env', 'env', 'json', undefined]);
});
