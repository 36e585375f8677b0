import fc from 'fast-check';
import iconv from 'iconv-lite';
import { savedAs } from '../../../../test/support/filtering';
import { decodeText, decodeXml, isBinary, readUserText } from './text';

const file = 'a.txt';

test.each(Object.keys(savedAs))('reads and rewrites %s', async (form) => {
  const bytes = savedAs[form]('café = 1');
  const decoded = await decodeText(bytes, { file });
  expect([isBinary(bytes), readUserText(bytes, file), decoded.text]).toEqual([false, 'café = 1', 'café = 1']);
  expect(decoded.encode('été')).toEqual(savedAs[form]('été'));
});

test('any bytes come back the same, or are refused', async () => {
  const start = fc.constantFrom([], [0xff, 0xfe], [0xfe, 0xff], [0xef, 0xbb, 0xbf]);
  const encoding = fc.constantFrom(undefined, 'utf-8', 'shift_jis', 'windows-1250', 'ascii');
  const isLossless = fc.asyncProperty(start, fc.uint8Array(), encoding, async (bom, rest, encoding) => {
    const bytes = Buffer.from([...bom, ...rest]);
    const decoded = await decodeText(bytes, { file, encoding }).catch((error) => error);
    if (decoded.code) expect(decoded.code).toBe('TEXT_UNDECODABLE');
    else expect(decoded.encode(decoded.text)).toEqual(bytes);
  });
  await fc.assert(isLossless, { seed: 1, numRuns: 500 });
});

test('the fallback is Windows-1252, with its unassigned bytes kept', async () => {
  const bytes = Buffer.from(Array.from({ length: 224 }, (_, i) => i + 32));
  const decoded = await decodeText(bytes, { file });
  expect(decoded.text.replace(/[\x80-\x9f]/g, '\ufffd')).toBe(iconv.decode(bytes, 'cp1252'));
  expect(decoded.encode(decoded.text)).toEqual(bytes);
});

test.each(['', '\ufeff'])('UTF-8 with a stray byte stays UTF-8', async (bom) => {
  const bytes = Buffer.concat([Buffer.from(`${bom}<a>Grüße 😀`), Buffer.of(0xe9), Buffer.from('</a>')]);
  const decoded = await decodeXml(bytes, file);
  expect(decoded.text).toContain('Grüße 😀');
  expect(decoded.encode(`${decoded.text}é`)).toEqual(Buffer.concat([bytes, Buffer.from('é')]));
});

test('a character that the encoding lacks is an error that gives its line', async () => {
  const decoded = await decodeText(iconv.encode('Привет', 'cp1251'), { file, encoding: 'windows-1251' });
  expect([decoded.text, decoded.canEncode('я'), decoded.canEncode('日')]).toEqual(['Привет', true, false]);
  expect(() => decoded.encode('a\n日')).toThrow(/a\.txt: line 2 .* windows-1251/);
  await expect(decodeText(Buffer.from('a'), { file, encoding: 'utf-9' })).rejects.toThrow(/'utf-9' is not known/);
});

test.each([
  ['Shift_JIS', 'shift_jis', '日本'],
  ['ISO-8859-15', 'iso-8859-15', '€'],
  ['UTF-16', 'utf-8', '€'],
  ['UTF-8', 'latin1', 'é'],
  ['ISO-8859-1', 'utf-16', '日本'],
])('XML that declares %s and is saved as %s', async (declared, actual, word) => {
  const text = `<?xml version='1.0' encoding='${declared}'?><a>${word}</a>`;
  expect((await decodeXml(iconv.encode(text, actual), file)).text).toBe(text);
});

test.each([
  ['0083f2ff', true],
  ['89504e470d0a1a0a0000000d', true],
  ['fffe900000000000', true],
  ['1f8b0801c3f10204', true],
  ['1b5b306de90c1a', false],
  ['', false],
])('isBinary(%s) is %s', (hex, expected) => {
  expect(isBinary(Buffer.from(hex, 'hex'))).toBe(expected);
});
