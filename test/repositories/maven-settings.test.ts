import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { maven } from '@stowline/core/api/repositories';
import { needs } from '../support/requirements';
import { sandbox } from '../support/scenario';
import { temporaryDirectory } from '../support/temporary';
import { failureOf, fetchTexts, mavenModule, writeFiles } from './fixtures';
import { serveFiles } from './http-server';

const basic = (login) => `Basic ${Buffer.from(login).toString('base64')}`;
const server = (id, password, more = '') =>
  `<servers><server><id>${id}</id><username>ci</username><password>${password}</password>${more}</server></servers>`;
const mirror = (of, url, more = '') =>
  `<mirrors><mirror><id>inside</id><mirrorOf>${of}</mirrorOf><url>${url}</url>${more}</mirror></mirrors>`;
const serve = (text) => serveFiles({ ...mavenModule('g:a:1'), 'g/a/1/a-1.jar': text });

async function fetchWith(settings, url, options = {}, files = {}) {
  const folder = writeFiles(temporaryDirectory(), { 'settings.xml': settings, ...files });
  const repositories = [maven(url, { settings: 'settings.xml', ...options })];
  return (await fetchTexts(folder, { repositories, modules: ['g:a:1'] }))[0];
}

test.each([
  ['*', {}, 'mirror'],
  ['corp', { id: 'corp' }, 'mirror'],
  ['other, corp', { id: 'corp', credentials: { token: 'own' } }, 'mirror'],
  ['*,!corp', { id: 'corp' }, 'origin'],
  ['central', {}, 'origin'],
  ['external:*', {}, 'origin'],
  ['*', { credentials: { token: 'own' } }, 'origin'],
  ['*', { settings: false }, 'origin'],
])('a mirror of %s, for a repository with %j: the %s answers', async (of, options, expected) => {
  const [origin, inside] = [await serve('origin'), await serve('mirror')];
  const settings = `<settings>${mirror(of, inside.url)}${server('inside', 'for-mirror')}</settings>`;
  expect(await fetchWith(settings, origin.url, options)).toBe(expected);
  const logins = ({ requests }) => [...new Set(requests.map(({ headers }) => headers.authorization))];
  expect(logins(inside)).toEqual(expected === 'mirror' ? [basic('ci:for-mirror')] : []);
  expect(logins(origin)).not.toContain(basic('ci:for-mirror'));
});

test.each([
  ['as it is', (text) => text],
  ['with a BOM and CRLF', (text) => `\ufeff${text.replaceAll('><', '>\r\n<')}`],
  ['in UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('a server is found by the URL of its repository, with its headers: %s', async (_name, saved) => {
  const { url, requests } = await serve('jar');
  const headers =
    '<configuration><httpHeaders><property><name>Job-Token</name><value>t</value></property></httpHeaders></configuration>';
  const profile = `<profiles><profile><repositories><repository><id>corp</id><url>${url}/</url></repository></repositories></profile></profiles>`;
  await fetchWith(saved(`<settings>${server('corp', 'p&amp;{ß}', headers)}${profile}</settings>`), url);
  expect(requests[0].headers).toMatchObject({ authorization: basic('ci:p&{ß}'), 'job-token': 't' });
});

needs('mvn').test('a password that Maven has encrypted is opened with the master password', async () => {
  const folder = temporaryDirectory();
  const mvn = (...args) => /\{.*\}/.exec(execFileSync('mvn', ['-o', ...args], { encoding: 'utf8', stdio: 'pipe' }))[0];
  const security = {
    'settings-security.xml': `<settingsSecurity><master>${mvn('-emp', 'master')}</master></settingsSecurity>`,
  };
  const file = join(writeFiles(folder, security), 'settings-security.xml');
  const settings = `<settings>${server('corp', `reset in May ${mvn(`-Dsettings.security=${file}`, '-ep', 'hunter2')}`)}</settings>`;
  const { url, requests } = await serve('jar');
  await fetchWith(settings, url, { id: 'corp' }, security);
  expect(requests[0].headers.authorization).toBe(basic('ci:hunter2'));
  const without = fetchWith(settings, url, { id: 'corp' }, { 'settings-security.xml': '<settingsSecurity/>' });
  expect((await failureOf(without)).message).toContain('no master password');
});

test.each([
  ['is not well-formed XML at line 1.', `<settings>${server('corp', 'hunter2<x')}</settings>`, {}],
  ['needs the variable NOT_SET_HERE', `<settings>${server('corp', '${env.NOT_SET_HERE}')}</settings>`, {}],
  ['blocks', `<settings>${mirror('*', 'none', '<blocked>true</blocked>')}</settings>`, {}],
  ['do not exist', '', { settings: 'absent.xml' }],
])('a settings file that %s stops the run before any request', async (cause, settings, options) => {
  const { url, requests } = await serve('jar');
  const { message } = await failureOf(fetchWith(settings, url, { id: 'corp', ...options }));
  expect([message.includes(cause), message.includes('hunter2'), requests]).toEqual([true, false, []]);
});

test("the user's own file is read unasked, leaves no password behind, and only warns when it is broken", async () => {
  const { url, requests } = await serve('jar');
  const box = sandbox({
    'deploy.config.ts': `import { maven } from 'stowline';
      export default { repositories: [maven('${url}', { id: 'corp' })], components: { a: 'g:a:1' }, target: { localDirectory: './out' } };`,
    'home/.m2/settings.xml': `<settings>${server('corp', '${env.CORP_PASSWORD}')}</settings>`,
  });
  const run = () => box.run(['dependencies', '-v'], { env: { HOME: box.path('home'), CORP_PASSWORD: 'hunter2' } });
  const result = await run();
  expect([result.exitCode, requests[0].headers.authorization]).toEqual([0, basic('ci:hunter2')]);
  expect(JSON.stringify([result, box.tree('.')])).not.toContain('hunter2');
  box.write({ 'home/.m2/settings.xml': '<settings>' });
  expect(await run()).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('not well-formed') });
});
