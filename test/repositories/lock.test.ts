import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ivy, maven } from '@stowline/core/api/repositories';
import { lockDeployment } from '@stowline/core/resolve/lock-deployment';
import { sha256 } from '@stowline/core/support/hash';
import { temporaryDirectory } from '../support/temporary';
import {
  coordinates,
  dependsOn,
  failureOf,
  fetchTexts,
  ivyModule,
  mavenModule,
  requestIn,
  resolveIds,
  writeFiles,
} from './fixtures';
import { serveFiles } from './http-server';

const lock = (folder, request) => lockDeployment(requestIn(folder, request), { write: true });
const lockText = (folder) => readFileSync(join(folder, 'deploy.lock.json'), 'utf8');

describe('in a folder repository', () => {
  const request = { repositories: [ivy('.')], assembly: 'o:shop:+', hostType: 'web' };
  const shop = `<configurations><conf name="web"/><conf name="app"/></configurations><publications/>
    ${dependsOn('o:httpd:1.+ conf="web->default"', 'o:tomcat:1 conf="app->default"')}`;
  let folder;

  beforeEach(async () => {
    folder = writeFiles(temporaryDirectory(), {
      ...ivyModule('o:shop:1', shop, { info: '<e:hostType name="web"/><e:hostType name="app"/>' }),
      ...ivyModule('o:httpd:1.0'),
      ...ivyModule('o:tomcat:1'),
    });
    await lock(folder, request);
  });

  test('it holds every host type, and selectors stay where they were until it is written again', async () => {
    expect(JSON.parse(lockText(folder))).toMatchObject({
      version: 1,
      selectors: { 'o:shop:+': '1', 'o:httpd:1.+': '1.0' },
      modules: { 'o:tomcat:1': { artifacts: { 'tomcat.jar (jar)': sha256('jar of o:tomcat:1') } } },
    });
    writeFiles(folder, ivyModule('o:httpd:1.1'));
    expect(await resolveIds(folder, request)).toEqual(['o:httpd:1.0']);
    expect((await lock(folder, request)).changes).toEqual([
      { action: 'update', module: 'o:httpd:1.+' },
      { action: 'remove', module: 'o:httpd:1.0' },
      { action: 'add', module: 'o:httpd:1.1' },
    ]);
    expect(await resolveIds(folder, request)).toEqual(['o:httpd:1.1']);
  });

  test.each([
    ['artifact', { 'o/httpd/1.0/httpd-1.0.jar': 'jar of o:httpd:6.6' }],
    ['descriptor', ivyModule('o:httpd:1.0', '<publications/>')],
  ])('a changed %s fails the resolution, also after its hash was remembered', async (kind, files) => {
    await sleep(30);
    await resolveIds(folder, request);
    const failure = await failureOf(resolveIds(writeFiles(folder, files), request));
    expect(failure).toMatchObject({ code: 'LOCK_MISMATCH', message: expect.stringContaining(`The ${kind}`) });
  });

  test('a module that the config gained is not in the lock; pins set the lock aside', async () => {
    const extended = { ...request, modules: ['o:new:1'] };
    expect((await failureOf(resolveIds(writeFiles(folder, ivyModule('o:new:1')), extended))).code).toBe(
      'LOCK_OUTDATED',
    );
    expect(await resolveIds(folder, { ...extended, pins: [] })).toContain('o:new:1');
  });

  test('it is read in any encoding; a damaged one can be written anew, a newer one is left alone', async () => {
    const text = lockText(folder);
    writeFiles(folder, { 'deploy.lock.json': Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le') });
    expect(await resolveIds(folder, request)).toEqual(['o:httpd:1.0']);
    writeFiles(folder, { 'deploy.lock.json': `<<<<<<< ours\n${text}` });
    expect((await failureOf(resolveIds(folder, request))).code).toBe('INVALID_LOCK_FILE');
    await lock(folder, request);
    expect(lockText(folder)).toBe(text);
    writeFiles(folder, { 'deploy.lock.json': '{"version":2}' });
    expect((await failureOf(lock(folder, request))).code).toBe('LOCK_FILE_TOO_NEW');
    expect(lockText(folder)).toBe('{"version":2}');
  });
});

describe('over HTTP', () => {
  test('a host whose cache is older than the lock catches up, and then asks nothing', async () => {
    const server = await serveFiles({ ...ivyModule('o:a:1'), 'o/a/': '<a href="1/">' });
    const request = { repositories: [ivy(server.url)], modules: ['o:a:+'] };
    const [staging, production] = [temporaryDirectory(), temporaryDirectory()];
    for (const host of [staging, production]) await fetchTexts(host, request);
    Object.assign(server.files, ivyModule('o:a:1', '<!-- again -->', { files: { 'a.jar': 'republished' } }));
    await lock(staging, request);
    writeFiles(production, { 'deploy.lock.json': lockText(staging) });
    expect(await fetchTexts(production, request)).toEqual(['republished']);
    server.requests.length = 0;
    await fetchTexts(production, request);
    expect(server.requests).toEqual([]);
  });

  test('it holds the build of a snapshot and the parent of a POM', async () => {
    const snapshot = (build) => ({
      'g/a/1-SNAPSHOT/maven-metadata.xml': `<metadata><versioning><snapshot><timestamp>20240101.120000</timestamp><buildNumber>${build}</buildNumber></snapshot></versioning></metadata>`,
      [`g/a/1-SNAPSHOT/a-1-20240101.120000-${build}.pom`]: `<project><parent>${coordinates('g:top:1')}</parent></project>`,
      [`g/a/1-SNAPSHOT/a-1-20240101.120000-${build}.jar`]: `build ${build}`,
    });
    const server = await serveFiles({ ...snapshot(1), ...mavenModule('g:top:1') });
    const request = { repositories: [maven(server.url)], modules: ['g:a:1-SNAPSHOT'] };
    const staging = temporaryDirectory();
    await lock(staging, request);
    const newHost = () => writeFiles(temporaryDirectory(), { 'deploy.lock.json': lockText(staging) });
    Object.assign(server.files, snapshot(2));
    expect(await fetchTexts(newHost(), request)).toEqual(['build 1']);
    Object.assign(server.files, mavenModule('g:top:1', '<name>changed</name>'));
    expect((await failureOf(fetchTexts(newHost(), request))).code).toBe('LOCK_MISMATCH');
  });
});
