import { join } from 'node:path';
import { defaultLimits } from '@stowline/core/api/limits';
import { ivy } from '@stowline/core/api/repositories';
import { describeAssembly } from '@stowline/core/resolve/describe-module';
import { ModuleLoader } from '@stowline/core/resolve/module-loader';
import { temporaryDirectory } from '../support/temporary';
import {
  dependsOn,
  failureOf,
  fetchTexts,
  ivyModule,
  requestIn,
  resolveIds,
  withResolution,
  writeFiles,
} from './fixtures';

const repositories = [ivy('.')];
const repository = (...modules) =>
  writeFiles(
    temporaryDirectory(),
    Object.assign({}, ...modules.map((module) => (typeof module === 'string' ? ivyModule(module) : module))),
  );
const confs = (...entries) =>
  `<configurations>${entries.map((entry) => `<conf name=${entry.replace(/^\S+/, '"$&"')}/>`).join('')}</configurations>`;
const idsOf = (folder, ...modules) => resolveIds(folder, { repositories, modules });
const artifactsOf = (folder, ...modules) =>
  withResolution(folder, { repositories, modules }, ({ components }) =>
    components.flatMap(({ module }) => module.artifacts.map(({ name, ext }) => `${name}.${ext}`)),
  );

describe('host types', () => {
  const members = {
    httpd: 'web',
    core: 'production-cartridges,test-cartridges',
    mocks: 'test-cartridges',
    setup: 'init-cartridges',
    plugin: 'deploy-plugins',
    tomcat: 'app',
  };
  const info = `<e:hostType name="web" includeLocal="true"/><e:hostType name="app" includeLocal="true" includeCartridges="true"/>
    <e:environment name="production"/><e:environment name="test"/>`;
  const body =
    confs('default', 'web', 'app', 'production-cartridges', 'test-cartridges', 'init-cartridges', 'deploy-plugins') +
    dependsOn(...Object.entries(members).map(([name, conf]) => `o:${name}:1 conf="${conf}->default"`));
  const resolve = (choice, use) =>
    withResolution(
      repository(ivyModule('o:shop:1', body, { info }), ...Object.keys(members).map((name) => `o:${name}:1`)),
      { repositories, assembly: 'o:shop:1', ...choice },
      use,
    );

  test.each([
    ['web', 'test', ['httpd']],
    ['app', 'production', ['core', 'setup', 'tomcat']],
    ['all', 'test', ['httpd', 'core', 'mocks', 'setup', 'tomcat']],
  ])('%s in %s', async (hostType, environment, expected) => {
    expect(
      await resolve({ hostType, environment }, ({ components }) => components.map(({ module }) => module.name)),
    ).toEqual(expected);
  });

  test('wrong and missing choices are reported together, with the valid ones', async () => {
    const { problems } = await failureOf(resolve({ hostType: 'webb' }));
    expect(problems).toMatchObject([
      { code: 'UNKNOWN_HOST_TYPE', message: expect.stringContaining('web, app, all') },
      { code: 'ENVIRONMENT_REQUIRED', message: expect.stringContaining('production, test') },
    ]);
  });

  test('without declarations they are free labels', async () => {
    const folder = repository(ivyModule('o:shop:1', dependsOn('o:a:1')), 'o:a:1');
    expect(
      await withResolution(folder, { repositories, assembly: 'o:shop:1', hostType: 'edge' }, (all) => all),
    ).toMatchObject({
      hostType: { name: 'edge', includeLocal: true, includeShare: true, includeCartridges: true, includeJavadoc: true },
      components: [{ module: { name: 'a' } }],
    });
  });
});

test('members keep their order, what only they need comes before them, and cycles end', async () => {
  const folder = repository(
    ivyModule('o:shop:1', dependsOn('o:a:1', 'o:b:1')),
    ivyModule('o:a:1', dependsOn('o:b:1', 'o:lib:1', 'o:shop:1')),
    ivyModule('o:lib:1', dependsOn('o:a:1')),
    'o:b:1',
    'o:extra:1',
  );
  expect(await resolveIds(folder, { repositories, assembly: 'o:shop:1', modules: ['o:extra:1', 'o:a:+'] })).toEqual([
    'o:lib:1',
    'o:a:1',
    'o:b:1',
    'o:extra:1',
  ]);
});

test('an evicted revision takes its dependencies with it, even missing ones, and its confs go to the winner', async () => {
  const publications = `${confs('default', 'docs')}<publications><artifact conf="default"/><artifact name="manual" conf="docs"/></publications>`;
  const folder = repository(
    ivyModule('o:a:1', dependsOn('o:lib:1 conf="default->docs"')),
    ivyModule('o:b:1', dependsOn('o:lib:2 conf="default"')),
    ivyModule('o:lib:1', publications + dependsOn('o:old:1', 'o:gone:1')),
    ivyModule('o:lib:2', publications),
    'o:old:1',
  );
  expect(await artifactsOf(folder, 'o:a:1', 'o:b:1')).toEqual(['manual.jar', 'lib.jar', 'a.jar', 'b.jar']);
});

test('a module is excluded only if every way to it excludes it', async () => {
  const excluding =
    '<dependencies><dependency name="lib" rev="1"><exclude module="lo?" matcher="glob"/></dependency></dependencies>';
  const folder = repository(
    ivyModule('o:a:1', excluding),
    ivyModule('o:b:1', dependsOn('o:lib:1')),
    ivyModule('o:lib:1', dependsOn('o:log:1')),
    'o:log:1',
  );
  expect(await idsOf(folder, 'o:a:1')).not.toContain('o:log:1');
  expect(await idsOf(folder, 'o:a:1', 'o:b:1')).toContain('o:log:1');
});

test.each([
  ['conf="default->linux+x64"', '', ['both.jar']],
  ['conf="default->*[e:kind=os]"', '', ['both.jar', 'linux.zip']],
  ['conf="runtime->#"', '', ['plain.jar']],
  ['', '<include type="zip"/>', ['linux.zip']],
  ['', '<artifact name="unlisted" type="txt"/>', ['unlisted.txt']],
])('a dependency with %s %s selects artifacts', async (attributes, children, expected) => {
  const folder = repository(
    ivyModule(
      'o:a:1',
      `${confs('runtime', 'default extends="runtime"')}<publications/><dependencies><dependency name="b" rev="1" ${attributes}>${children}</dependency></dependencies>`,
    ),
    ivyModule(
      'o:b:1',
      `${confs('default', 'linux e:kind="os"', 'x64')}<publications><artifact name="plain" conf="default"/><artifact name="both" conf="linux,x64"/><artifact name="linux" type="zip" conf="linux"/></publications>`,
    ),
  );
  expect(await artifactsOf(folder, 'o:a:1')).toEqual(expected);
});

test('a descriptor inherits from its parent and includes confs from a file', async () => {
  const folder = repository(
    ivyModule('o:parent:1', confs('base') + dependsOn('o:lib:1 conf="base->default"')),
    {
      'shared/confs.xml':
        '<configurations defaultconfmapping="*->default"><conf name="default" extends="base"/></configurations>',
    },
    ivyModule(
      'o:a:1',
      `<configurations><include file="../../../shared/confs.xml"/></configurations>${dependsOn('o:own:1')}`,
      {
        info: '<extends organisation="o" module="parent" revision="1"/>',
      },
    ),
    'o:lib:1',
    'o:own:1',
  );
  expect(await idsOf(folder, 'o:a:1')).toEqual(['o:lib:1', 'o:own:1', 'o:a:1']);
});

test("Intershop's layout, with a classifier whose namespace is declared on the artifact", async () => {
  const layout = {
    ivyPattern: '[organisation]/[module]/[revision]/[type]s/ivy-[revision].xml',
    artifactPattern: '[organisation]/[module]/[revision]/[ext]s/[artifact]-[type](-[classifier])-[revision].[ext]',
  };
  const folder = repository({
    'o/a/1.0/ivys/ivy-1.0.xml': `<ivy-module version="1.0"><info organisation="o" module="a"/>${confs('runtime')}<publications>
      <artifact type="local" ext="zip" xmlns:x="http://ant.apache.org/ivy/maven" x:classifier="linux.x86_64"/><artifact/></publications></ivy-module>`,
    'o/a/1.0/zips/a-local-linux.x86_64-1.0.zip': 'zip',
    'o/a/1.0/jars/a-jar-1.0.jar': 'jar',
    'o/a/1.1/left-over': '',
  });
  expect(await fetchTexts(folder, { repositories: [ivy('.', layout)], modules: ['o:a:1.+'] })).toEqual(['zip', 'jar']);
});

test('pins replace selectors', async () => {
  const pins = [{ org: 'o', name: 'a', revision: '1' }];
  expect(await resolveIds(repository('o:a:1', 'o:a:2'), { repositories, modules: ['o:a:+'], pins })).toEqual(['o:a:1']);
});

test('a republished descriptor takes effect', async () => {
  const folder = repository(ivyModule('o:a:1', dependsOn('o:b:1')), 'o:b:1', 'o:c:1');
  await idsOf(folder, 'o:a:1');
  expect(await idsOf(writeFiles(folder, ivyModule('o:a:1', dependsOn('o:c:1'))), 'o:a:1')).toEqual(['o:c:1', 'o:a:1']);
});

test('one module opens with all its artifacts and without its dependencies', async () => {
  const body = `${confs('default', 'docs')}<publications><artifact name="manual" conf="docs"/></publications>${dependsOn('o:gone:1')}`;
  const loader = await ModuleLoader.open(requestIn(repository(ivyModule('o:a:1', body)), { repositories }));
  const { descriptor } = await loader.require('o:a:+');
  await loader.close();
  expect(describeAssembly(descriptor, [])).toMatchObject({
    revision: '1',
    artifacts: [{ name: 'manual' }],
    dependencies: [{ name: 'gone' }],
  });
});

test('all unresolved modules are reported at once, with who asked and where we looked', async () => {
  const folder = repository(
    ivyModule('o:a:1', dependsOn('o:gone:1', 'o:b:9', 'o:c:1 conf="default->nope"')),
    'o:b:1',
    'o:c:1',
  );
  const { problems } = await failureOf(idsOf(folder, 'o:a:1', 'o:gone:1'));
  expect(problems.map(({ code }) => code)).toEqual(['MODULE_NOT_FOUND', 'MODULE_NOT_FOUND', 'CONF_NOT_FOUND']);
  expect(problems[0].message.split('\n')).toEqual([
    'o:gone:1 is in no repository.',
    `  tried ${join(folder, 'o/gone/1/ivy-1.xml')}`,
    `  tried ${join(folder, 'o/gone/1/gone-1.jar')}`,
    '  asked for by o:a:1, the config',
  ]);
  expect(problems[1].message).toContain('the latest revisions listed: 1');
});

const withLabel =
  '<ivy-module version="2.0">\n<info organisation="o" module="a" revision="1" label="caf\u00e9 &amp; &#x41;"/>\n</ivy-module>\n';

test.each([
  ['UTF-8 with a BOM and CRLF', Buffer.from(`\ufeff${withLabel.replaceAll('\n', '\r\n')}`)],
  ['declared Latin-1', Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>\n${withLabel}`, 'latin1')],
  ['UTF-16', Buffer.from(`\ufeff<?xml version="1.0" encoding="UTF-16"?>\n${withLabel}`, 'utf16le')],
])('a descriptor in %s reads like the clean file', async (_name, bytes) => {
  const extra = await withResolution(
    repository({ 'o/a/1/ivy-1.xml': bytes }),
    { repositories, modules: ['o:a:1'] },
    ({ components }) => components[0].module.extra,
  );
  expect(extra).toEqual({ label: 'caf\u00e9 & A' });
});

test.each([
  ['INVALID_DESCRIPTOR', 'not well-formed', ivyModule('o:a:1', '<publications>')],
  ['INVALID_DESCRIPTOR', 'not well-formed', { 'o/a/1/ivy-1.xml': '' }],
  ['INVALID_DESCRIPTOR', 'describes o:b:1', { 'o/a/1/ivy-1.xml': ivyModule('o:b:1')['o/b/1/ivy-1.xml'] }],
  [
    'INVALID_DESCRIPTOR',
    'its own parent',
    ivyModule('o:a:1', '', { info: '<extends organisation="o" module="a" revision="1"/>' }),
  ],
  [
    'INVALID_DESCRIPTOR',
    'not a file of its repository',
    ivyModule('o:a:1', '<configurations><include file="../../../../confs.xml"/></configurations>'),
  ],
  ['INVALID_DESCRIPTOR', 'nested', ivyModule('o:a:1', '<x>'.repeat(2000) + '</x>'.repeat(2000))],
  ['LIMIT_EXCEEDED', 'larger than', ivyModule('o:a:1', ' '.repeat(100_000))],
  ['PATH_OUTSIDE_REPOSITORY', 'leads out', ivyModule('o:a:1', dependsOn('..:b:1'))],
  ['ARTIFACT_NOT_FOUND', 'a-1.jar', ivyModule('o:a:1', '', { files: {} })],
])('%s: %s', async (code, cause, files) => {
  const limits = { ...defaultLimits, descriptorBytes: 50_000 };
  const failure = await failureOf(fetchTexts(repository(files), { repositories, modules: ['o:a:1'], limits }));
  expect(failure).toMatchObject({ code, message: expect.stringContaining(cause) });
});
