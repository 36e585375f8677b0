import { inspect } from 'node:util';
import fc from 'fast-check';
import { savedAs } from '../../../../../test/support/filtering';
import { findCodec } from '../../formats/encodings';
import { escapeValue } from '../../formats/properties';
import { secretLinesOf } from './lines';
import { containsSecret, forgetSecret, knownSecrets, redact, redactField, registerSecret } from './registry';

function knowOnly(...secrets) {
  knownSecrets().forEach(forgetSecret);
  secrets.forEach(registerSecret);
}

const writers = [
  String,
  (text) => escapeValue(text),
  (text) => JSON.stringify(text).slice(1, -1),
  (text) => JSON.stringify(JSON.stringify(text).slice(1, -1)).slice(1, -1),
  encodeURIComponent,
  (text) => new URLSearchParams({ '': text }).toString().slice(1),
  (text) => text.replace(/[^\w]/gu, (character) => `&#${character.codePointAt(0)};`),
  (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;'),
  (text) => text.replaceAll("'", "'\\''"),
  (text) => text.replace(/['%$]/g, '$&$&'),
  (text) => text.replaceAll('\n', '\r\n    '),
];

test('hides a secret whole in each escaped form', () => {
  const middle = fc.array(fc.constantFrom(...'ab1 \\\'"&<>%$=:/#\n\té€😀'), { maxLength: 12 });
  const property = fc.property(middle, (characters) => {
    const secret = `Pw1${characters.join('')}end`;
    knowOnly(secret);
    for (const write of writers) expect(redact(`[${write(secret)}]`)).toBe('[********]');
  });
  fc.assert(property, { seed: 6, numRuns: 200 });
});

test('hides a long key whole, line by line, as Node inspects it, and in base64', () => {
  const lines = Array.from({ length: 2000 }, (_, n) => Buffer.from(`line ${n} ???>>>`).toString('base64'));
  const key = `-----BEGIN KEY-----\n${lines.join('\n')}\nAg==\n-----END KEY-----\n`;
  knowOnly(key, 'hunter2!x');
  expect(redact(`key: ${key}`)).toBe('key: ********\n');
  expect(redact(inspect({ part: lines.slice(0, 9).join('\n') }))).not.toContain('bGluZS');
  expect(containsSecret('-----BEGIN KEY-----\nanother\n')).toBe(false);
  for (const user of ['a', 'ab', 'abc']) expect(containsSecret(btoa(`${user}:hunter2!x`))).toBe(true);
});

test('hides secrets that overlap', () => {
  knowOnly('abc123def', '123def456');
  expect(redact('abc123def456.')).toBe('********.');
});

test.each(Object.keys(savedAs))('finds a secret in a file saved as %s', (form) => {
  knowOnly('Grüße-42');
  expect(secretLinesOf(savedAs[form]('p=Grüße-42\na=1\n'), undefined, [])).toEqual([1]);
});

test.each([
  ['x', 'Next, fix /opt/x/linux: 3 x 4', 'Next, fix /opt/x/linux: 3 x 4'],
  ['x', 'password=x and user:x@db, "x"', 'password=******** and user:********@db, "********"'],
  ['shop', '+ /srv/shop/shop.xml (:shop:deployFiles) com.example:shop:1.0 workshop', undefined],
  ['shop', 'Login with shop failed: scott/shop@db', 'Login with ******** failed: scott/********@db'],
])('with the short secret %j: %j', (secret, text, expected) => {
  knowOnly(secret);
  expect(redact(text)).toBe(expected ?? text);
});

test('a short secret leaves the names in JSON whole, and a distinctive one does not', () => {
  knowOnly('create', 'shop', 'hunter2');
  const result = { action: 'create', name: 'shop', message: 'is shop', path: '/hunter2' };
  expect(JSON.parse(JSON.stringify(result, redactField))).toEqual({
    ...result,
    message: 'is ********',
    path: '/********',
  });
});

test.each([
  ['name=shop\nport=1', 'name=shop\nport=2', [], undefined],
  ['a=1', 'a=/opt/shop\nWelcome to the shop', [], undefined],
  ['a=1\npw=', 'a=1\npw = shop', [], [2]],
  ['a shop\nrun -p@', 'a shop\nrun -pshop', ['shop'], [2]],
  ['pw=@', 'pw=SHOP', ['shop'], 'unknown'],
  ['pw=@', 'pw=1', [undefined], 'unknown'],
])('from %j to %j with the marks %j, the secret lines are %j', (shipped, content, marks, expected) => {
  knowOnly('shop');
  expect(secretLinesOf(Buffer.from(content), Buffer.from(shipped), marks)).toEqual(expected);
});

test.each([
  ['windows-1252', 'Paß§wort-123'],
  ['windows-1252', 'Käse-ä€-123'],
  ['windows-1252', 'Größe’ß§12345'],
  ['iso-8859-2', 'hasło-12345'],
])('finds a secret that is written in %s: %s', async (encoding, secret) => {
  knowOnly(secret);
  const bytes = (await findCodec(encoding))?.encode(`# Größe\npassword: ${secret}\n`) ?? Buffer.of();
  expect(secretLinesOf(bytes, undefined, [])).toEqual([2]);
});
