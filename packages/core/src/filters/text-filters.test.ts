import iconv from 'iconv-lite';
import { runFilter, savedAs } from '../../../../test/support/filtering';
import { editLines } from './edit-lines';
import { fullContent } from './full-content';
import { overrideProperties } from './override-properties';
import { replacePlaceholders } from './replace-placeholders';
import { textFilter } from './text-filter';
import { xmlContent } from './xml-content';

describe('replacePlaceholders', () => {
  const placeholders = { A: 'x', B: '<@A@>', N: 0 };

  test.each([
    ['<@', '@>', '<@A@><@N@> <@B@>', 'x0 <@A@>'],
    ['<@', '@>', 'a <@ b <@A@> <@<@A@> <@> <@A@>', 'a <@ b x <@x <@> x'],
    ['<@', '@>', '<@\nA@> <@A\r@> <@A@>', '<@\nA@> <@A\r@> x'],
    ['${', '}', '$${A} ${ ${A}}', '$x ${ x}'],
    ['@', '@', 'me@host is @A@@A@, @N@', 'me@host is xx, 0'],
    ['@@', '@@', '@@@A@@@', '@x@'],
  ])('%s %s in %j', async (beginToken, endToken, text, expected) => {
    const filter = replacePlaceholders({ placeholders, beginToken, endToken });
    expect(await runFilter(filter, text)).toMatchObject({ text: expected, warnings: [] });
  });

  test.each(['a$$b$&c', 'C:\\new\\run', '<&">', 'a\nb'])('inserts %j verbatim', async (value) => {
    expect((await runFilter(replacePlaceholders({ placeholders: { A: value } }), '[<@A@>]')).text).toBe(`[${value}]`);
  });

  test('one without a value stays, with a warning or an error', async () => {
    const text = 'a\r\n<@toString@> <@toString@>\n<@pass word@>';
    const warnings = [
      '/srv/app/file:2: the placeholder toString has no value.',
      '/srv/app/file:3: a placeholder has no value.',
    ];
    expect(await runFilter(replacePlaceholders({ placeholders }), text)).toMatchObject({ text, warnings });
    await expect(runFilter(replacePlaceholders({ placeholders, strict: true }), text)).rejects.toMatchObject({
      problems: warnings.map((message) => ({ code: 'PLACEHOLDER_UNKNOWN', message })),
    });
  });

  test('binary files pass unchanged', async () => {
    const font = Buffer.from([0x00, 0x83, 0xf2, 0xff]);
    for (const bytes of [font, Buffer.concat([font, Buffer.from('<@A@>')])]) {
      expect((await runFilter(replacePlaceholders({ placeholders }), bytes)).bytes).toEqual(bytes);
    }
  });

  test('new text follows a declared or stated encoding', async () => {
    const declaration = '<?xml version="1.0" encoding="ISO-8859-1"?>';
    const declared = await runFilter(replacePlaceholders({ placeholders: { A: 'é' } }), `${declaration}<@A@>`);
    expect(declared.bytes.toString('latin1')).toBe(`${declaration}é`);
    const filter = replacePlaceholders({ placeholders: { A: '本' }, encoding: 'shift_jis' });
    expect((await runFilter(filter, iconv.encode('日<@A@>', 'sjis'))).bytes).toEqual(iconv.encode('日本', 'sjis'));
    await expect(
      runFilter(replacePlaceholders({ placeholders: { A: '本' } }), savedAs['Latin-1']('é<@A@>')),
    ).rejects.toMatchObject({ code: 'TEXT_UNENCODABLE', message: expect.not.stringContaining('本') });
  });
});

describe('overrideProperties', () => {
  test.each([
    ['a=1\r\nb=2\nc=3', { a: 9, d: true }, 'a=9\r\nb=2\nc=3\nd=true\n'],
    ['a=1,\\\n  2\nb=2\n', { a: 'x' }, 'a=x\nb=2\n'],
    ['a=1\n#a=0\n  a : 2\n', { a: 'x' }, 'a=x\n#a=0\n  a : x\n'],
    ['#a=1\n', { a: 2 }, '#a=1\na=2\n'],
    ['a=1\n# b\nb=2\\\n 3\nb=4\n', { b: null, absent: null }, 'a=1\n# b\n'],
    ['a\nb 1\n', { a: 1, b: '=2' }, 'a=1\nb \\=2\n'],
    ['a=\\u0031\n', { a: 1 }, 'a=\\u0031\n'],
    ['a=1\\', { b: 2 }, 'a=1\\\n\nb=2\n'],
    ['', { a: '€日本', b: 'C:\\new\n$&' }, 'a=\\u20AC\\u65E5\\u672C\nb=C:\\\\new\\n$&\n'],
  ])('%j with %j', async (text, properties, expected) => {
    expect((await runFilter(overrideProperties({ properties }), text)).text).toBe(expected);
  });

  test('a stated encoding is written as it is, as far as it reaches', async () => {
    const { bytes } = await runFilter(overrideProperties({ properties: { a: 'é€' }, encoding: 'latin1' }), 'a=1');
    expect(bytes.toString('latin1')).toBe('a=é\\u20AC');
  });

  test('withProperties edits the current values', async () => {
    const withProperties = (values) => {
      values.set('list', `${values.get('list')},${values.get('a')}`);
      values.delete('old');
    };
    const filter = overrideProperties({ properties: { a: 2 }, withProperties });
    expect((await runFilter(filter, 'a=1\nlist = x\nold=1\nk=\\u0031\n')).text).toBe('a=2\nlist = x,2\nk=\\u0031\n');
    const careless = overrideProperties({ withProperties: (values) => values.set('a', undefined) });
    await expect(runFilter(careless, 'a=1')).rejects.toThrow("'a' in `withProperties` is undefined");
  });
});

test('editLines keeps, replaces, adds and removes lines', async () => {
  const action = (line, number) => ({ b: null, c: [line, `${number}`], d: '', e: [], f: ['f', 'g'] })[line];
  expect((await runFilter(editLines({ action }), 'a\r\nb\nc\nd\re\nf')).text).toBe('a\r\nc\n3\n\rf\r\ng');
});

describe.each(Object.keys(savedAs))('a file saved as %s keeps its form', (form) => {
  test.each([
    ['overrideProperties', overrideProperties({ properties: { a: 2 } }), 'a=<@A@>\n#é\n', 'a=2\n#é\n'],
    ['replacePlaceholders', replacePlaceholders({ placeholders: { A: 2 } }), 'a=<@A@>\n#é\n', 'a=2\n#é\n'],
    ['editLines', editLines({ action: (line) => [line, 'b'] }), 'é\n', 'é\nb\n'],
    ['fullContent', fullContent({ action: async (text) => `ü${text}` }), 'é\n', 'üé\n'],
    ['xmlContent', xmlContent({ set: { '/a/@b': 'ü' } }), '<a b="1">\né</a>', '<a b="ü">\né</a>'],
  ])('%s', async (_, filter, text, expected) => {
    expect((await runFilter(filter, savedAs[form](text))).bytes).toEqual(savedAs[form](expected));
  });
});

test.each([
  [
    () => overrideProperties({ properties: { 'db.password': undefined } }),
    "'db.password' in `properties` is undefined",
  ],
  [() => overrideProperties({}), 'nothing to do'],
  [() => replacePlaceholders({ placeholders: { A: null } }), "'A' in `placeholders` is null"],
  [() => replacePlaceholders({ placeholders: {}, beginToken: '' }), '`beginToken` is empty'],
  [() => replacePlaceholders({}), '`placeholders` is undefined'],
  [() => xmlContent({ set: { '/a': Number.NaN } }), "'/a' in `set` is NaN"],
  [() => editLines({ action: 'secret' }), '`action` is a string'],
])('bad option %# is refused at once', (create, message) => {
  expect(create).toThrow(message);
});

test('a callback that returns no text is an error, and its own exception passes through', async () => {
  await expect(runFilter(fullContent({ action() {} }), 'a')).rejects.toThrow('returned undefined');
  await expect(runFilter(editLines({ action: async (line) => line }), 'a')).rejects.toThrow('got a promise');
  const error = new Error('mine');
  const failing = () => {
    throw error;
  };
  for (const filter of [textFilter(failing), xmlContent({ withXml: failing })]) {
    await expect(runFilter(filter, '<a/>')).rejects.toBe(error);
  }
});
