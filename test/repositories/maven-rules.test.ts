import { ivy, maven } from '@stowline/core/api/repositories';
import { intersectRanges, rangeHolds } from '@stowline/core/repository/maven/ranges';
import fc from 'fast-check';
import { temporaryDirectory } from '../support/temporary';
import { failureOf, fetchTexts, ivyModule, listening, mavenModule, pom, resolveIds, writeFiles } from './fixtures';
import { serveFiles } from './http-server';

const { dependency, dependencies, profiles, relocation } = pom;
const needing = (notation, ...needed) => mavenModule(notation, dependencies(...needed.map((id) => dependency(id))));
const filesOf = (modules) =>
  Object.assign({}, ...modules.map((module) => (typeof module === 'string' ? mavenModule(module) : module)));

/** The text of each file under `components`, then the warnings. */
async function outcomeOf(modules, notation = 'g:app:1', options = {}) {
  const { warnings, reporter } = listening();
  const request = { repositories: [maven('.', options)], modules: [notation], reporter };
  const texts = await fetchTexts(writeFiles(temporaryDirectory(), filesOf(modules)), request);
  return [...texts.map((text) => text.replace('jar of g:', '')), ...warnings];
}

test("selectors, ranges and conflicts follow Maven's order", async () => {
  const versions = ['5.0.0.M1', '5.0.0.RC1', '5.0.0.RELEASE'].map((version) => `g:x:${version}`);
  expect(await outcomeOf(versions, 'g:x:latest.release')).toEqual(['x:5.0.0.RELEASE']);
  expect(await outcomeOf(versions, 'g:x:[4,5)')).toEqual(['x:5.0.0.RC1']);
  const rivals = [needing('g:app:1', 'g:a:1', 'g:b:1'), needing('g:a:1', versions[2]), needing('g:b:1', versions[1])];
  expect(await outcomeOf([...versions, ...rivals])).toEqual(['x:5.0.0.RELEASE', 'a:1', 'b:1', 'app:1']);
});

test.each([
  ['1', '2'],
  ['2', '1'],
])('version %s is relocated to %s, also where a POM above states it', async (from, to) => {
  const modules = [needing('g:app:1', `g:x:${from}`, 'g:a:1'), needing('g:a:1', `g:x:${from}`), `g:x:${to}`];
  expect(await outcomeOf([...modules, pom.only(`g:x:${from}`, relocation(`g:x:${to}`))])).toEqual([
    `x:${to}`,
    'a:1',
    'app:1',
  ]);
});

test('versions that are relocated to each other are refused', async () => {
  const modules = [pom.only('g:app:1', relocation('g:app:2')), pom.only('g:app:2', relocation('g:app:1'))];
  expect((await failureOf(outcomeOf(modules))).message).toContain('relocation leads back');
});

test("a parent's range, one build of a snapshot, and a module's own classifier", async () => {
  const build = 'g/x/1-SNAPSHOT/x-1-20240102.030405-7';
  const modules = [
    mavenModule(
      'g:app:1',
      pom.parent('g:top:[1,3)') + dependencies(dependency('g:app:1', '<classifier>so</classifier>')),
    ),
    ...[
      pom.only('g:top:1'),
      pom.only('g:top:2', dependencies(dependency('g:x:1-20240102.030405-7'))),
      pom.only('g:top:3'),
    ],
    { [`${build}.pom`]: '<project/>', [`${build}.jar`]: 'build 7', 'g/app/1/app-1-so.jar': 'native' },
  ];
  expect(await outcomeOf(modules)).toEqual(['build 7', 'app:1', 'native']);
});

test('a range that loses warns', async () => {
  const modules = [
    needing('g:app:1', 'g:a:1', 'g:b:1'),
    needing('g:a:1', 'g:x:[1]'),
    needing('g:b:1', 'g:x:2'),
    'g:x:1',
    'g:x:2',
  ];
  expect((await outcomeOf(modules)).at(-1)).toContain('g:a:1 requires g:x in the range [1], but 2 is deployed');
});

test.each([
  ['<jdk>[1.8,)</jdk>', undefined, ['x:2']],
  ['<jdk>[9,)</jdk>', undefined, ['x:2', expect.stringContaining('vary with the JDK, and 17 is assumed')]],
  ['<jdk>[9,)</jdk>', { jdk: '8' }, ['x:1']],
  ['<os><family>windows</family></os>', { os: { name: 'Windows 11' } }, ['x:2']],
  ['<os><family>unix</family><arch>!amd64</arch></os>', { os: { arch: 'aarch64' } }, ['x:2']],
  ['<property><name>env</name><value>live</value></property>', { properties: { env: 'live' } }, ['x:2']],
  ['<property><name>!slim</name></property>', { properties: { slim: 'true' } }, ['x:1']],
  ['<file><exists>/opt/sdk</exists></file>', undefined, ['x:1', expect.stringContaining('looks for a file')]],
])('a profile for %s, under %j, overrides the project or does not', async (condition, activation, expected) => {
  const app = pom.only(
    'g:app:1',
    dependencies(dependency('g:x:1')) + profiles([condition, dependencies(dependency('g:x:2'))]),
  );
  expect(await outcomeOf([app, 'g:x:1', 'g:x:2'], 'g:app:1', { activation })).toEqual(expected);
});

test('repositories must agree on the activation', async () => {
  const repositories = ['11', '21'].map((jdk) => maven('.', { activation: { jdk } }));
  const failure = await failureOf(resolveIds(temporaryDirectory(), { repositories, modules: ['g:a:1'] }));
  expect(failure.message).toContain("differ in their 'activation'");
});

test('the intersection of ranges holds what each of them holds', () => {
  const version = fc.constantFrom('1', '1.0.0', '1.5', '2-rc1', '2', '3');
  const bound = fc.oneof(version, fc.constant(''));
  const interval = fc.tuple(fc.constantFrom('[', '('), bound, fc.constant(','), bound, fc.constantFrom(']', ')'));
  const range = fc
    .array(interval, { minLength: 1, maxLength: 2 })
    .map((list) => list.map((parts) => parts.join('')).join());
  fc.assert(
    fc.property(range, range, version, (a, b, candidate) => {
      const common = intersectRanges(a, [b]);
      return (
        (common !== undefined && rangeHolds(common, candidate)) ===
        (rangeHolds(a, candidate) && rangeHolds(b, candidate))
      );
    }),
    { seed: 1, numRuns: 500 },
  );
});

describe('servers', () => {
  const refusing = (files) =>
    serveFiles(files, (_request, response, path) => !(path in files) && Boolean(response.writeHead(403).end()));
  const list = (...versions) =>
    `<metadata><versioning><versions>${versions.map((v) => `<version>${v}</version>`).join('')}</versions></versioning></metadata>`;
  const fetchFrom = (repositories, ...modules) => fetchTexts(temporaryDirectory(), { repositories, modules });

  test('a refusal of a guessed jar, of metadata or of an index page is no failure; that of a POM is', async () => {
    const { url } = await refusing(
      filesOf([
        pom.only('g:all:1', dependencies(dependency('g:x:1-SNAPSHOT'), dependency('g:odd:1'))),
        ...['g:x:1-SNAPSHOT', mavenModule('g:odd:1', '<packaging>orbit</packaging>')],
        ...[ivyModule('o:a:1.1'), { 'o/a/maven-metadata.xml': list('1.1') }],
      ]),
    );
    const repositories = [maven(url, { settings: false })];
    expect(await fetchFrom(repositories, 'g:all:1')).toEqual(['jar of g:x:1-SNAPSHOT', 'jar of g:odd:1']);
    expect(await fetchFrom([ivy(url)], 'o:a:1.+')).toEqual(['jar of o:a:1.1']);
    for (const absent of ['g:gone:1', 'g:gone:+'])
      expect((await failureOf(fetchFrom(repositories, absent))).code).toBe('REPOSITORY_FORBIDDEN');
  });

  test('a repository is not asked for the kind of version that it does not hold', async () => {
    const releases = await refusing(filesOf(['g:a:1', { 'g/a/maven-metadata.xml': list('1', '3-SNAPSHOT') }]));
    const snapshots = await refusing(filesOf(['g:a:2-SNAPSHOT', { 'g/a/maven-metadata.xml': list('2-SNAPSHOT') }]));
    const repositories = [
      maven(snapshots.url, { releases: false, settings: false }),
      maven(releases.url, { snapshots: false, settings: false }),
    ];
    expect(await fetchFrom(repositories, 'g:a:1')).toEqual(['jar of g:a:1']);
    expect(snapshots.requests).toEqual([]);
    expect(await fetchFrom(repositories.toReversed(), 'g:a:+')).toEqual(['jar of g:a:2-SNAPSHOT']);
    expect((await failureOf(fetchFrom(repositories.slice(1), 'g:a:2-SNAPSHOT'))).message).toContain('snapshots: false');
  });
});
