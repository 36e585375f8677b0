import { execFileSync, spawnSync } from 'node:child_process';
import { ivy, maven } from '@stowline/core/api/repositories';
import { fetchClasspath } from '@stowline/core/resolve/classpath/fetch-classpath';
import { ModuleLoader } from '@stowline/core/resolve/module-loader';
import { sandbox } from '../support/scenario';
import { temporaryDirectory } from '../support/temporary';
import { failureOf, ivyModule, listening, mavenModule, pom, requestIn, writeFiles } from './fixtures';
import { serveFiles } from './http-server';

const { dependency, dependencies, managed, exclusion } = pom;
const needing = (notation, ...needed) =>
  mavenModule(notation, dependencies(...needed.map((entry) => (entry.startsWith('<') ? entry : dependency(entry)))));
const filesOf = (modules) =>
  Object.assign({}, ...modules.map((module) => (typeof module === 'string' ? mavenModule(module) : module)));
const scope = (name) => `<scope>${name}</scope>`;

async function classpathOf(modules, notation = 'g:app:1', repositories = [maven('.')]) {
  const { warnings, reporter } = listening();
  const folder = writeFiles(temporaryDirectory(), filesOf(modules));
  const loader = await ModuleLoader.open(requestIn(folder, { repositories, reporter }));
  const files = await fetchClasspath(notation, loader).finally(() => loader.close());
  return [...files.map(({ name }) => name), ...warnings];
}

test.each([
  [
    'the nearest wins, and of two as near the first',
    [needing('g:app:1', 'g:a:1', 'g:b:1'), needing('g:a:1', 'g:x:1'), needing('g:b:1', 'g:x:2'), 'g:x:1', 'g:x:2'],
    'app-1.jar a-1.jar b-1.jar x-1.jar',
  ],
  [
    'ranges beat a nearer version, and meet at the latest that all allow',
    [
      needing('g:app:1', 'g:x:4', 'g:a:1', 'g:b:1'),
      needing('g:a:1', 'g:x:[1,3]'),
      needing('g:b:1', 'g:x:(,3)'),
      ...['g:x:1', 'g:x:2', 'g:x:3', 'g:x:4'],
    ],
    'app-1.jar x-2.jar a-1.jar b-1.jar',
  ],
  [
    "only the project's management reaches down, with its scopes and exclusions",
    [
      mavenModule(
        'g:app:1',
        managed(dependency('g:x:2', exclusion('g:gone')), dependency('g:servlet:1', scope('provided'))) +
          dependencies(dependency('g:a:1')),
      ),
      mavenModule('g:a:1', managed(dependency('g:y:9')) + dependencies(dependency('g:x:1'), dependency('g:servlet:1'))),
      needing('g:x:2', 'g:gone:1', 'g:y:1'),
      'g:y:1',
    ],
    'app-1.jar a-1.jar x-2.jar y-1.jar',
  ],
  [
    'a test dependency decides a version, and need not exist',
    [
      needing('g:app:1', dependency('g:t:1', scope('test')), dependency('g:gone:1', scope('test')), 'g:a:1'),
      needing('g:t:1', 'g:x:1'),
      needing('g:a:1', 'g:x:2'),
      ...['g:x:1', 'g:x:2'],
    ],
    'app-1.jar a-1.jar x-1.jar',
  ],
  [
    'classifiers have their own versions, a POM is no file, and a clash gets the groups',
    [
      needing(
        'g:app:1',
        'g:x:1',
        dependency('g:x:2', '<type>test-jar</type>'),
        dependency('g:all:1', '<type>pom</type>'),
      ),
      pom.only('g:all:1', dependencies(dependency('h.i:X:1'))),
      ...['g:x:1', 'g:x:2', 'h.i:X:1', { 'g/x/2/x-2-tests.jar': '' }],
    ],
    'app-1.jar g.x-1.jar x-2-tests.jar h.i.X-1.jar',
  ],
  [
    'a cycle in which a range evicts the version that states it comes to an end',
    [needing('g:app:1', 'g:a:1'), needing('g:a:1', 'g:b:1'), needing('g:b:1', 'g:a:[2]', 'g:app:1'), 'g:a:2'],
    'VERSION_CONFLICT',
  ],
])('%s', async (_name, modules, expected) => {
  expect(
    await classpathOf(modules).then(
      (names) => names.join(' '),
      ({ code }) => code,
    ),
  ).toBe(expected);
});

test('ranges that share no version are named with the ways to them', async () => {
  const modules = [needing('g:app:1', 'g:x:[1]', 'g:a:1'), needing('g:a:1', 'g:x:[2,)'), 'g:x:1', 'g:x:2'];
  expect(await failureOf(classpathOf(modules))).toMatchObject({
    code: 'VERSION_CONFLICT',
    message: expect.stringContaining('[1] from g:app:1\n  [2,) from g:app:1 > g:a:1'),
  });
});

test('what is missing, or has no usable POM, is said', async () => {
  expect((await failureOf(classpathOf([needing('g:app:1', 'g:a:1'), needing('g:a:1', 'g:gone:1')]))).message).toMatch(
    /g:gone:1 is in no repository.*asked for by g:app:1 > g:a:1/s,
  );
  expect(
    await classpathOf([needing('g:app:1', 'g:a:1', 'g:b:1'), { 'g/a/1/a-1.jar': '' }, needing('g:b:1', 'g:x')]),
  ).toEqual([
    ...['app-1.jar', 'a-1.jar', 'b-1.jar'],
    expect.stringContaining('g:a:1 has no POM'),
    expect.stringContaining('gives g:x no version'),
  ]);
  const fromIvy = await failureOf(classpathOf([ivyModule('g:app:1')], 'g:app:1', [ivy('.')]));
  expect(fromIvy.code).toBe('NOT_A_MAVEN_MODULE');
});

test('a classpath is deployed offline, held by the lock, bundled, upgraded and rolled back', async () => {
  const listing = (name, ...versions) => ({
    [`g/${name}/maven-metadata.xml`]: `<metadata><versioning><versions>${versions.map((v) => `<version>${v}</version>`).join('')}</versions></versioning></metadata>`,
  });
  const needed = dependencies(dependency('g:x:[1,3]'), dependency('g:a:1'), dependency('g:junit:1', scope('test')));
  const server = await serveFiles(
    filesOf([
      mavenModule('g:app:1', pom.parent('g:top:[1,)') + needed),
      ...[pom.only('g:top:1'), listing('top', 1), needing('g:a:1', 'g:x:(,2]'), 'g:x:1', 'g:x:3', listing('x', 1, 3)],
    ]),
  );
  const box = sandbox({
    'deploy.config.ts': `import { classpath, defineDeployment, maven } from 'stowline';
      export default defineDeployment({
        repositories: [maven('${server.url}', { settings: false })], target: { localDirectory: './out' }, bundle: { installation: '~/shop' },
        configure: (root) => root.deployment((d) => d.files.add('lib', { from: classpath('g:app:1'), into: 'lib' })),
      });`,
  });
  const first = { 'app-1.jar': 'jar of g:app:1', 'a-1.jar': 'jar of g:a:1', 'x-1.jar': 'jar of g:x:1' };
  await box.deploy('plan');
  expect((await box.deploy('deploy', '--offline')).json.warnings).toEqual([]);
  expect(box.tree('out/lib')).toEqual(first);

  await box.deploy('lock');
  Object.assign(server.files, filesOf(['g:x:2', listing('x', 1, 2, 3), pom.only('g:top:2'), listing('top', 1, 2)]));
  expect((await box.deploy('deploy', '--refresh')).json.changes).toEqual([]);

  await box.deploy('bundle', '--out', 'shop.tar.gz');
  const host = sandbox({ 'release/': '' });
  execFileSync('tar', ['-xzf', box.path('shop.tar.gz')], { cwd: host.path('release') });
  const asked = server.requests.length;
  const env = { PATH: process.env.PATH, HOME: host.path('home') };
  expect(spawnSync(host.path('release/deploy'), ['deploy'], { env, encoding: 'utf8' })).toMatchObject({ status: 0 });
  expect(host.tree('home/shop/out/lib')).toEqual(first);
  expect(server.requests).toHaveLength(asked);

  await box.deploy('lock');
  await box.deploy();
  expect(Object.keys(box.tree('out/lib')).sort()).toEqual(['a-1.jar', 'app-1.jar', 'x-2.jar']);
  await box.deploy('rollback');
  expect(box.tree('out/lib')).toEqual(first);

  server.files['g/x/2/x-2.jar'] = 'replaced';
  expect((await box.run(['deploy', '--refresh', '--json'])).json.errors).toMatchObject([{ code: 'LOCK_MISMATCH' }]);
});

describe('a module under components that deploys nothing', () => {
  const deployment = (notation, more = '') =>
    sandbox({
      ...filesOf([
        needing('g:app:1', 'g:x:1'),
        'g:x:1',
        pom.only('g:all:1', dependencies(dependency('g:x:1'))),
        mavenModule('g:web:1', '<packaging>war</packaging>', { jar: false }),
        { 'g/web/1/web-1.war': 'war' },
      ]),
      'deploy.config.ts': `import { maven } from 'stowline';
        export default { repositories: [maven('.')], components: { it: '${notation}' }, target: { localDirectory: './out' }, ${more} };`,
    });

  test.each([
    ['g:app:1', ['lib/app-1.jar', 'lib/x-1.jar']],
    ['g:web:1', ['webapps/web.war']],
  ])('%s gets a warning, whose script deploys it', async (notation, expected) => {
    const { warnings } = (await deployment(notation).deploy()).json;
    expect(warnings).toEqual([expect.stringContaining(`${notation} deploys nothing`)]);
    const [, setting, file, script] = /Add (scripts: .*'(\.\/.*)' \}) to the config.*?\n(.*)/s.exec(warnings[0]);
    const box = deployment(notation, setting);
    box.write({ [file]: script });
    expect((await box.deploy()).json.warnings).toEqual([]);
    expect(Object.keys(box.tree('out')).sort()).toEqual(expected);
  });

  test('is none if the config deploys what it stands for', async () => {
    const configure =
      "configure: (root) => root.deployment((d) => d.files.add('x', { from: root.find('x').artifacts() }))";
    expect((await deployment('g:all:1', configure).deploy()).json.warnings).toEqual([]);
  });
});
