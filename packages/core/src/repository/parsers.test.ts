import fc from 'fast-check';
import { defaultLimits } from '../api/limits';
import { ivy } from '../api/repositories';
import { namesInListing } from './http/html-listing';
import { retryDelay } from './http/http-client';
import { findNetrcLogin } from './http/netrc';
import { proxyFor } from './http/proxy';
import { readIvyDescriptor } from './ivy/read-ivy-descriptor';
import { revisionListing } from './pattern';
import { acceptsRevision, compareRevisions } from './revisions';
import { parseXml } from './xml';

const options = { seed: 5, numRuns: 300 };
const joined = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 12 }).map((parts) => parts.join(''));
const revision = joined('1', '2', '10', '.', '-', 'rc', 'dev', 'final', 'a', 'SNAPSHOT');

test('the order of revisions is antisymmetric, and a closed range holds its ends', () => {
  fc.assert(
    fc.property(revision, revision, (a, b) => {
      expect(compareRevisions(a, b) + compareRevisions(b, a)).toBe(0);
      expect([acceptsRevision(`[${a},)`, a), acceptsRevision(`]${a},)`, a)]).toEqual([true, false]);
    }),
    options,
  );
});

test('a revision is read back from the name that a pattern gives it', () => {
  const { folder, revisionOf } = revisionListing('[module]/v[revision]+[revision].xml', { module: 'a' });
  expect(folder).toBe('a');
  fc.assert(
    fc.property(revision, (text) => revisionOf(`v${text}+${text}.xml`) === text),
    options,
  );
});

test('any text survives as an attribute and as content', async () => {
  const encode = (text) => text.replace(/[&<>"]|[^\x20-\x7e]/gu, (character) => `&#${character.codePointAt(0)};`);
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: 'grapheme' }), async (text) => {
      const root = await parseXml(Buffer.from(`<a b="${encode(text)}">${encode(text)}</a>`), 'a.xml', defaultLimits);
      expect([root.attributes.b, root.text]).toEqual([text.trim(), text.trim()]);
    }),
    options,
  );
});

test('a garbled descriptor is read or refused, and never crashes the reader', async () => {
  const conf = joined(
    'default',
    'x',
    '->',
    ',',
    ';',
    '*',
    '%',
    '!',
    '@',
    '#',
    '(',
    ')',
    '[',
    ']',
    '=',
    '+',
    ' ',
    '&amp;',
    '<',
    '"',
  );
  await fc.assert(
    fc.asyncProperty(conf, conf, async (mapping, fallback) => {
      const text = `<ivy-module version="2.0"><info module="a"/><dependencies defaultconfmapping="${fallback}">
        <dependency name="b" rev="1" conf="${mapping}"/></dependencies></ivy-module>`;
      const outcome = await parseXml(Buffer.from(text), 'ivy.xml', defaultLimits)
        .then((root) => readIvyDescriptor(root, 'ivy.xml', {}))
        .catch((error) => error);
      expect(outcome.code ?? outcome.dependencies[0].name).toMatch(/^(INVALID_DESCRIPTOR|b)$/);
    }),
    options,
  );
});

test('an index page gives the names directly inside its folder', () => {
  const html = `<a href="../">..</a><A HREF=1.0/>1.0</A><a href='?C=N;O=D'>Name</a><a class="x" href="/repo/o/a/1.1%2Bb/">1.1..&gt;</a>
    <a href="https://mirror.example.com/repo/o/a/1.2/">1.2</a><a href="./1.3">1.3</a><a href="1.4/deeper/">no</a><link href="/style.css">`;
  expect(namesInListing(html, 'https://repo.example.com/repo/o/a/')).toEqual(['1.0', '1.1+b', '1.2', '1.3']);
});

test('.netrc with comments, a macro, quotes and a default', () => {
  const text =
    '# machine a login no\nmacdef init\nmachine a login no\n\nmachine A login me password "x \\"y"\ndefault login any password machine';
  expect(findNetrcLogin(text, 'a')).toEqual({ login: 'me', password: 'x "y' });
  expect(findNetrcLogin(text, 'b')).toEqual({ login: 'any', password: 'machine' });
});

test.each([
  ['example.com', true],
  ['.example.com', true],
  ['*.EXAMPLE.com:443', true],
  ['*', true],
  ['ample.com', false],
  ['example.com:8443', false],
  ['10.0.0.0/8', false],
])('NO_PROXY=%s exempts https://repo.example.com: %s', (NO_PROXY, isExempt) => {
  const proxy = proxyFor(new URL('https://repo.example.com/'), { HTTPS_PROXY: 'proxy.example.com:3128', NO_PROXY });
  expect(proxy?.href).toBe(isExempt ? undefined : 'http://proxy.example.com:3128/');
});

test('the wait doubles, obeys Retry-After, and has a ceiling', () => {
  expect([retryDelay(1), retryDelay(3), retryDelay(1, '7'), retryDelay(1, '9999'), retryDelay(1, 'soon')]).toEqual([
    250, 1000, 7000, 120_000, 250,
  ]);
  expect(retryDelay(1, 'Thu, 01 Jan 1970 00:00:05 GMT', 0)).toBe(5000);
});

test('a mistyped option is named', () => {
  expect(() => ivy('.', { ivyPatern: '' })).toThrow("no option 'ivyPatern'");
  expect(() => ivy('.', { credentials: { user: 'me' } })).toThrow("no option 'user'");
  expect(() => ivy('.', { retries: -1 })).toThrow('out of range');
});
