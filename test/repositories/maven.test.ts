import { ivy, maven } from '@stowline/core/api/repositories';
import { temporaryDirectory } from '../support/temporary';
import {
  coordinates,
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

const dependency = (notation, more = '') => `<dependency>${coordinates(notation)}${more}</dependency>`;
const dependencies = (...entries) => `<dependencies>${entries.join('')}</dependencies>`;
const managed = (...entries) => `<dependencyManagement>${dependencies(...entries)}</dependencyManagement>`;
const parent = (notation) => `<parent>${coordinates(notation)}</parent>`;
const relocation = (notation) =>
  `<distributionManagement><relocation>${coordinates(notation)}</relocation></distributionManagement>`;
const pomOnly = (notation, body) => mavenModule(notation, `<packaging>pom</packaging>${body}`, { jar: false });
const repository = (...modules) => writeFiles(temporaryDirectory(), Object.assign({}, ...modules));
const request = (...modules) => ({ repositories: [maven('.')], modules });

test("a child's properties reach into its parent, and its own entries win over those of a BOM", async () => {
  const bomImport = dependency('g.x:bom:${bom}', '<type>pom</type><scope>import</scope>');
  const folder = repository(
    pomOnly('g.x:bom:7', managed(dependency('g.x:b:${project.version}'), dependency('g.x:c:1'))),
    pomOnly(
      'g.x:top:1',
      `<properties><a>1</a><bom>7</bom></properties>${managed(bomImport)}${dependencies(dependency('g.x:a:${a}'))}`,
    ),
    {
      'g/x/app/1/app-1.jar': '',
      'g/x/app/1/app-1.pom': `<project>${parent('g.x:top:1')}<artifactId>app</artifactId>
        <properties><a><![CDATA[2]]></a></properties>${managed(dependency('g.x:c:3'))}
        ${dependencies(dependency('${project.groupId}:b'), dependency('g.x:c'), dependency('g.x:gone:${unset}', '<scope>test</scope>'))}
      </project>`,
    },
    ...['g.x:a:2', 'g.x:b:7', 'g.x:c:3'].map((notation) => mavenModule(notation)),
  );
  expect(await resolveIds(folder, request('g.x:app:1'))).toEqual(['g.x:b:7', 'g.x:c:3', 'g.x:a:2', 'g.x:app:1']);
});

test('a stated version wins over deeper ones, a managed version reaches down, and a wildcard exclusion keeps the jar', async () => {
  const nothing = `<exclusions><exclusion>${coordinates('*:*')}</exclusion></exclusions>`;
  const folder = repository(
    mavenModule(
      'g:app:1',
      managed(dependency('g:d:1')) +
        dependencies(dependency('g:a:[1]'), dependency('g:c:1'), dependency('g:e:1', nothing)),
    ),
    mavenModule('g:a:1', dependencies(dependency('g:c:2'), dependency('g:d:2'))),
    mavenModule('g:e:1', dependencies(dependency('g:unwanted:1'))),
    ...['g:c:1', 'g:c:2', 'g:d:1', 'g:d:2'].map((notation) => mavenModule(notation)),
  );
  expect(await fetchTexts(folder, request('g:app:1'))).toEqual(
    ['c', 'd', 'a', 'e', 'app'].map((name) => `jar of g:${name}:1`),
  );
});

test('a relocated module is replaced, also as an intransitive member of an Ivy assembly', async () => {
  const folder = repository(
    ivyModule('o:shop:1', dependsOn('old:lib:1 conf="default" transitive="false"')),
    mavenModule('old:lib:1', relocation('new:library'), { jar: false }),
    mavenModule('new:library:1'),
  );
  expect(await fetchTexts(folder, { repositories: [ivy('.'), maven('.')], assembly: 'o:shop:1' })).toEqual([
    'jar of new:library:1',
  ]);
});

test('packaging, a classifier in the notation and stowline.artifacts select the files', async () => {
  const attached = '<properties><stowline.artifacts>local.tar.gz, deploy-ts.ts</stowline.artifacts></properties>';
  const folder = repository(
    mavenModule('g:web:1', '<packaging>war</packaging>', { jar: false }),
    mavenModule('g:osgi:1', '<packaging>bundle</packaging>'),
    mavenModule('g:odd:1', '<packaging>orbit</packaging>'),
    mavenModule('g:tool:1'),
    pomOnly('g:agent:1', attached),
    {
      'g/web/1/web-1.war': 'war',
      'g/tool/1/tool-1-linux.tar.gz': 'tar',
      'g/agent/1/agent-1-local.tar.gz': 'local',
      'g/agent/1/agent-1-deploy-ts.ts': 'script',
    },
  );
  const modules = request('g:web:1', 'g:osgi:1', 'g:odd:1', 'g:tool:1:linux@tar.gz', 'g:agent:1');
  expect(await fetchTexts(folder, modules)).toEqual([
    'war',
    'jar of g:osgi:1',
    'jar of g:odd:1',
    'tar',
    'local',
    'script',
  ]);
  const types = await withResolution(folder, modules, ({ components }) =>
    components.flatMap(({ module }) => module.artifacts.map(({ type }) => type)),
  );
  expect(types).toEqual(['war', 'jar', 'jar', 'tar.gz', 'local', 'deploy-ts']);
});

test('a snapshot takes the newest build of each extension and classifier', async () => {
  const build = (number) => `1.0-20240101.1200${String(number).padStart(2, '0')}-${number}`;
  const entry = (extension, number, classifier = '') =>
    `<snapshotVersion><classifier>${classifier}</classifier><extension>${extension}</extension><value>${build(number)}</value></snapshotVersion>`;
  const folder = 'g/a/1.0-SNAPSHOT';
  const server = await serveFiles({
    [`${folder}/maven-metadata.xml`]: `<metadata><versioning>
      <snapshot><timestamp>20240101.120015</timestamp><buildNumber>15</buildNumber></snapshot>
      <snapshotVersions>${entry('jar', 1)}${entry('jar', 14)}${entry('jar', 2)}${entry('jar', 15, 'linux')}</snapshotVersions>
    </versioning></metadata>`,
    [`${folder}/a-${build(15)}.pom`]: `<project>${coordinates('g:a:1.0-SNAPSHOT')}</project>`,
    [`${folder}/a-${build(1)}.jar`]: 'build 1',
    [`${folder}/a-${build(14)}.jar`]: 'build 14',
    [`${folder}/a-${build(15)}-linux.jar`]: 'linux 15',
  });
  const modules = ['g:a:1.0-SNAPSHOT', 'g:a:1.0-SNAPSHOT:linux'];
  expect(await fetchTexts(temporaryDirectory(), { repositories: [maven(server.url)], modules })).toEqual([
    'build 14',
    'linux 15',
  ]);
});

test.each([
  ['1.+', '1.10'],
  ['latest.release', '1.10'],
  ['latest.integration', '2.0-SNAPSHOT'],
  ['[1.0,1.10)', '1.9'],
  ['(,1.0],[1.9]', '1.9'],
])('%s is %s, by our order across all repositories', async (selector, expected) => {
  const server = await serveFiles({
    ...mavenModule('g:a:1.9'),
    ...mavenModule('g:a:2.0-SNAPSHOT'),
    'g/a/maven-metadata.xml': `<metadata><versioning><latest>1.9</latest><release>1.9</release>
      <versions><version>2.0-SNAPSHOT</version><version>1.9</version></versions></versioning></metadata>`,
  });
  const repositories = [maven(server.url), ivy('.')];
  expect(await resolveIds(repository(ivyModule('g:a:1.10')), { repositories, modules: [`g:a:${selector}`] })).toEqual([
    `g:a:${expected}`,
  ]);
});

const doubling = Array.from({ length: 60 }, (_, n) => `<p${n}>\${p${n + 1}}\${p${n + 1}}</p${n}>`).join('');

test.each([
  ['is in no Maven repository', parent('g:gone:1')],
  ['leads back to itself', parent('g:a:1')],
  ['leads back to itself', managed(dependency('g:a:1', '<type>pom</type><scope>import</scope>'))],
  ['relocation leads back', relocation('g:b')],
  ['is defined by itself', `<properties><v>\${v}</v></properties>${dependencies(dependency('g:b:${v}'))}`],
  ['grows past', `<properties>${doubling}</properties>${dependencies(dependency('g:b:${p0}'))}`],
])('a POM is refused: %s', async (cause, body) => {
  const folder = repository(mavenModule('g:a:1', body), mavenModule('g:b:1', relocation('g:a')));
  expect(await failureOf(resolveIds(folder, request('g:a:1')))).toMatchObject({
    code: 'INVALID_DESCRIPTOR',
    message: expect.stringContaining(cause),
  });
});
