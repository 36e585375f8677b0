import { readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ivy, maven } from '@stowline/core/api/repositories';
import { cacheFolder } from '@stowline/core/repository/cache/layout';
import { pruneCache } from '@stowline/core/repository/cache/prune-cache';
import { temporaryDirectory } from '../support/temporary';
import {
  dependsOn,
  failureOf,
  fetchTexts,
  ivyModule,
  mavenModule,
  resolveIds,
  withResolution,
  writeFiles,
} from './fixtures';
import { serveFiles } from './http-server';

let directory;
let server;
let run;

beforeEach(async () => {
  directory = temporaryDirectory();
  server = await serveFiles({ ...ivyModule('o:a:1'), 'o/a/': '<a href="../">up</a><a href="1/">1</a>' });
  run = (modules, request) => fetchTexts(directory, { repositories: [ivy(server.url)], modules, ...request });
});

test('with fixed revisions and a warm cache nothing is requested, not even of repositories that lack the module', async () => {
  const libraries = await serveFiles({
    ...mavenModule('o:lib:1'),
    ...mavenModule('o:all:1', '<packaging>pom</packaging>', { jar: false }),
  });
  Object.assign(server.files, ivyModule('o:top:1', dependsOn('o:lib:1', 'o:all:1', 'o:bare:1')), {
    'o/bare/1/bare-1.jar': 'bare',
  });
  const repositories = [ivy(server.url), maven(libraries.url)];
  const texts = await run(['o:top:1'], { repositories });
  expect(texts).toEqual(['jar of o:lib:1', 'bare', 'jar of o:top:1']);
  server.requests.length = libraries.requests.length = 0;
  expect(await run(['o:top:1'], { repositories })).toEqual(texts);
  expect([...server.requests, ...libraries.requests]).toEqual([]);
});

test('a module that was missing is found once it is published', async () => {
  expect((await failureOf(run(['o:b:1']))).code).toBe('MODULE_NOT_FOUND');
  Object.assign(server.files, ivyModule('o:b:1'));
  expect(await run(['o:b:1'])).toEqual(['jar of o:b:1']);
});

test('a selector sees a new revision at once; offline it keeps the last answer', async () => {
  await run(['o:a:+']);
  Object.assign(server.files, ivyModule('o:a:2'), { 'o/a/': '<a href="1/">1</a><a href="2/">2</a>' });
  server.requests.length = 0;
  expect(await run(['o:a:+'], { offline: true })).toEqual(['jar of o:a:1']);
  expect(server.requests).toEqual([]);
  expect(await run(['o:a:+'])).toEqual(['jar of o:a:2']);
});

test('offline, a descriptor or an artifact that is not cached is named', async () => {
  expect(await failureOf(run(['o:a:1'], { offline: true }))).toMatchObject({ code: 'NOT_CACHED' });
  await resolveIds(directory, { repositories: [ivy(server.url)], modules: ['o:a:1'] });
  expect(await failureOf(run(['o:a:1'], { offline: true }))).toMatchObject({
    code: 'NOT_CACHED',
    message: expect.stringContaining('a.jar'),
  });
});

test('a release is fetched again only on refresh; a snapshot and a changing module on every run', async () => {
  Object.assign(
    server.files,
    ivyModule('o:s:1-SNAPSHOT'),
    ivyModule('o:c:1'),
    ivyModule('o:top:1', `<publications/>${dependsOn('o:c:1 changing="true"')}`),
  );
  const modules = ['o:a:1', 'o:s:1-SNAPSHOT', 'o:top:1'];
  await run(modules);
  for (const path of Object.keys(server.files)) if (path.endsWith('.jar')) server.files[path] = 'new';
  expect(await run(modules)).toEqual(['jar of o:a:1', 'new', 'new']);
  expect(await run(modules, { refresh: true })).toEqual(['new', 'new', 'new']);
});

test('a snapshot whose ETag is unchanged is not sent again', async () => {
  const statuses = [];
  const tagged = await serveFiles(ivyModule('o:s:1-SNAPSHOT'), ({ headers }, response, path) => {
    if (!path.endsWith('.jar')) return false;
    statuses.push(headers['if-none-match'] === '"v1"' ? 304 : 200);
    return response.writeHead(statuses.at(-1), { etag: '"v1"' }).end('body');
  });
  for (const _ of [1, 2]) expect(await run(['o:s:1-SNAPSHOT'], { repositories: [ivy(tagged.url)] })).toEqual(['body']);
  expect(statuses).toEqual([200, 304]);
});

test('a damaged file or entry is fetched again', async () => {
  const request = { repositories: [ivy(server.url)], modules: ['o:a:1'] };
  const file = await withResolution(directory, request, ({ components: [a] }) => a.fetch(a.module.artifacts[0]));
  writeFileSync(file, 'jar of o:X:1');
  expect((await failureOf(run(['o:a:1'], { offline: true }))).code).toBe('NOT_CACHED');
  expect(await run(['o:a:1'])).toEqual(['jar of o:a:1']);
  for (const folder of ['entries', 'memos'].map((part) => cacheFolder(join(directory, 'cache'), part))) {
    for (const name of readdirSync(folder)) writeFileSync(join(folder, name), '{"sha');
  }
  expect(await run(['o:a:1'])).toEqual(['jar of o:a:1']);
});

test('a cache that cannot be written is an error for downloads and no obstacle to folders', async () => {
  writeFiles(directory, { cache: 'a file in the way', ...ivyModule('o:a:1') });
  expect((await failureOf(run(['o:a:1']))).code).toBe('CACHE_UNWRITABLE');
  expect(await run(['o:a:1'], { repositories: [ivy('.')] })).toEqual(['jar of o:a:1']);
});

test('pruning removes only what no run has used lately', async () => {
  Object.assign(server.files, ivyModule('o:b:1'));
  await run(['o:a:1', 'o:b:1']);
  const cache = join(directory, 'cache');
  const longAgo = new Date(Date.now() - 40 * 86_400_000);
  for (const path of readdirSync(cache, { recursive: true })) utimesSync(join(cache, path), longAgo, longAgo);
  await run(['o:a:1']);

  expect(pruneCache(cache, 30)).toMatchObject({ removedFiles: 2, keptFiles: 2 });
  expect(await run(['o:a:1'], { offline: true })).toEqual(['jar of o:a:1']);
  expect((await failureOf(run(['o:b:1'], { offline: true }))).code).toBe('NOT_CACHED');
  expect(pruneCache(cache, 0)).toMatchObject({ removedFiles: 2, keptFiles: 0 });
});
