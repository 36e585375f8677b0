import { readFileSync } from 'node:fs';
import { ivy, maven } from '@stowline/core/api/repositories';
import { findLastEdition } from '@stowline/core/repository/version-list';
import fc from 'fast-check';
import { failureOf, ivyModule, writeFiles } from '../repositories/fixtures';
import { temporaryDirectory } from '../support/temporary';
import { habits } from './habits';
import { hashOf, mockServer } from './mock-server';
import { publishJar, resolveJar } from './publishing';

const layouts = { ivy: (url) => ivy(url, { retries: 0 }), maven: (url) => maven(url, { retries: 0, settings: false }) };
const writeOnce = ({ method, has }) => (method === 'PUT' && has ? [409] : undefined);
const textsOf = (files) =>
  Object.fromEntries(
    Object.entries(files).map(([path, bytes]) => [
      path,
      /metadata\.xml\.\w+$/.test(path)
        ? String(bytes) === hashOf(files[path.replace(/\.\w+$/, '')], path.split('.').at(-1))
        : String(bytes).replace(/<lastUpdated>\d+/, ''),
    ]),
  );

beforeAll(() => {
  process.env.no_proxy = '127.0.0.1';
});

describe.each(Object.keys(layouts))('in the layout %s', (layout) => {
  const breaks = {
    'is refused': () => [507],
    'is carried out and not answered': (request) => request.plainly(request) && 'hang up',
    'stores half': (request) =>
      request.method === 'PUT'
        ? request.plainly({ ...request, body: request.body.subarray(0, request.body.length >> 1) }) && 'hang up'
        : undefined,
  };
  const stores = {
    'a plain server': () => undefined,
    'a server that takes each file once': (request) =>
      request.method === 'DELETE' && request.path.includes('/2/')
        ? delete request.files[request.path] && [204]
        : writeOnce(request),
  };

  for (const [store, habit] of Object.entries(stores)) {
    test.each(Object.keys(breaks))(`on ${store}, a second run completes one in which any request %s`, async (fault) => {
      const server = await mockServer(habit);
      const to = layouts[layout](server.url);
      await publishJar(to, '1');
      const start = { ...server.files };
      server.requests.length = 0;
      await publishJar(to, '2');
      const [whole, requests] = [textsOf(server.files), server.requests.splice(0)];
      for (const [at, { method, path }] of requests.entries()) {
        // Nothing is left of a read, and half a list has lost what it listed.
        if (fault !== 'is refused' && (method !== 'PUT' || (fault === 'stores half' && !path.includes('/2/'))))
          continue;
        for (const key of Object.keys(server.files)) delete server.files[key];
        Object.assign(server.files, start);
        let count = 0;
        server.habit = (request) => {
          const isHit = count++ === at;
          return habit(request) ?? (isHit ? breaks[fault](request) : undefined);
        };
        const passed = await publishJar(to, '2').then(Boolean, () => false);
        server.habit = habit;
        if (!passed) await publishJar(to, '2');
        expect([at, path, textsOf(server.files)]).toEqual([at, path, whole]);
      }
      expect(await resolveJar(to, 'o:a:+')).toBe('jar 2');
    });
  }

  test('selectors find every release on a server that takes each file once, the list too', async () => {
    const to = layouts[layout]((await mockServer(writeOnce)).url);
    const warnings = [];
    for (const revision of ['1', '2', '4', '3', '3']) warnings.push(...(await publishJar(to, revision)).warnings);
    expect([await resolveJar(to, 'o:a:+'), await resolveJar(to, 'o:a:[1,4)')]).toEqual(['jar 4', 'jar 3']);
    expect(warnings).toEqual(Array(layout === 'maven' ? 4 : 0).fill(expect.stringContaining('ranges of Maven')));
  });

  test.each([
    ['a server that compares tags', async () => (await mockServer(await habits.S3.make())).url],
    ['a server that takes each file once', async () => (await mockServer(writeOnce)).url],
  ])("publishers at the same time keep each other's versions on %s", async (_, locate) => {
    const to = layouts[layout](await locate());
    await Promise.all(['1', '2', '3'].map((revision) => publishJar(to, revision)));
    for (const revision of ['1', '2', '3'])
      expect(await resolveJar(to, `o:a:[${revision},${revision}]`)).toBe(`jar ${revision}`);
  });
});

test.each([
  ['drops it', () => [201], 'PUBLISH_UNVERIFIED'],
  ['answers with a page', () => [203, '<html>Sign in', { 'content-type': 'text/html' }], 'REPOSITORY_UNAUTHORIZED'],
])('an upload does not count where the server %s', async (_, answer, code) => {
  const { url } = await mockServer((request) => (request.method === 'PUT' ? answer(request) : undefined));
  expect((await failureOf(publishJar(layouts.ivy(url), '1'))).code).toBe(code);
});

test('a login page is not taken for a release, and a file that shows late is waited for', async () => {
  const page = await mockServer(() => [200, '<html>Sign in', { 'content-type': 'text/html' }]);
  expect((await failureOf(publishJar(layouts.ivy(page.url), '1'))).code).toBe('UNEXPECTED_WEB_PAGE');
  let hidden = 1;
  const slow = await mockServer(({ has }) => (has && hidden-- > 0 ? [404] : undefined));
  expect((await publishJar(layouts.ivy(slow.url), '1')).outcome).toBe('published');
});

test('a checksum or a list that the server refuses is a warning, and a wrong checksum that it keeps is an error', async () => {
  const server = await mockServer(({ method, path }) =>
    method === 'PUT' && /sha256|metadata/.test(path) ? [400] : undefined,
  );
  expect((await publishJar(layouts.ivy(server.url), '1')).warnings).toEqual([
    expect.stringContaining('keeps no .sha256 files'),
    expect.stringContaining('selectors may not find it'),
  ]);
  server.files['o/a/1/a-1.jar.sha256'] = '0'.repeat(64);
  expect((await failureOf(publishJar(layouts.ivy(server.url), '1'))).code).toBe('REPOSITORY_FAILED');
});

test('a lost file is mended only with the bytes that its checksum names, and a longer file is another one', async () => {
  const server = await mockServer();
  const to = layouts.ivy(server.url);
  await publishJar(to, '1');
  expect((await failureOf(publishJar(to, '1', { text: 'jar 1 and more' }))).code).toBe('ALREADY_PUBLISHED');
  delete server.files['o/a/1/a-1.jar'];
  expect((await failureOf(publishJar(to, '1', { text: 'other' }))).code).toBe('ALREADY_PUBLISHED');
  expect((await publishJar(to, '1')).outcome).toBe('mended');
  server.files['o/a/maven-metadata.xml'] = '<metadata><versioning><versions><version>0.9</version><ver';
  expect(await publishJar(to, '1')).toEqual({ outcome: 'mended', warnings: [expect.stringContaining('damaged')] });
  expect(String(server.files['o/a/maven-metadata.xml']).match(/(?<=<version>)[^<]+/g)).toEqual(['0.9', '1']);
});

test('the list of a folder takes in the releases that were there', async () => {
  const folder = writeFiles(temporaryDirectory(), { ...ivyModule('o:a:1.10'), 'o/a/notes/readme': '' });
  await publishJar(ivy(folder), '1.9');
  expect(readFileSync(`${folder}/o/a/maven-metadata.xml`, 'utf8').match(/(?<=<version>)[^<]+/g)).toEqual([
    '1.9',
    '1.10',
  ]);
});

test('a snapshot in the layout of Maven gets a build of its own when it has changed', async () => {
  const server = await mockServer((request) => (request.path.includes('metadata') ? undefined : writeOnce(request)));
  const to = layouts.maven(server.url);
  const outcomes = [];
  for (const text of ['one', 'one', 'two']) outcomes.push((await publishJar(to, '1-SNAPSHOT', { text })).outcome);
  expect(outcomes).toEqual(['published', 'unchanged', 'replaced']);
  expect(Object.keys(server.files).filter((path) => path.endsWith('.jar'))).toEqual(
    [1, 2].map((build) => expect.stringMatching(`^o/a/1-SNAPSHOT/a-1-\\d{8}\\.\\d{6}-${build}\\.jar$`)),
  );
  expect(await resolveJar(to, 'o:a:1-SNAPSHOT')).toBe('two');
});

test('the last edition of a list is found with few questions', () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 5000 }), async (last) => {
      const read = jest.fn(async (edition) => (edition <= last ? edition : undefined));
      expect((await findLastEdition(read)).edition).toBe(last);
      expect(read.mock.calls.length).toBeLessThanOrEqual(2 * Math.log2(last) + 1);
    }),
    { seed: 18 },
  ));
