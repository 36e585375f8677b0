import { cartridge, containing, ivyModule } from '../intershop/shop';
import { baseAssembly, everywhere, gradleSandbox, modules } from './gradle-support';

const repository = {
  ...baseAssembly('o', 'base', '1.0'),
  ...modules('o:core:1.0', 'o:demo:1.0', 'o:httpd:1.0', 'o:httpd:2.0', 'o:search:3.1', 'o:search:3.2'),
  ...modules('my:front:5.0', 'my:setup:5.0', 'other:tools:0.9'),
};
const head = "apply plugin: 'ish-assembly'; group = 'my'; version = '1'\n";
const single = (script, files = {}) => gradleSandbox({ ...repository, 'shop/build.gradle': script, ...files });

test('an assembly in a build of several projects', async () => {
  const box = gradleSandbox({
    ...repository,
    'src/settings.gradle': "rootProject.name = 'all'\ninclude 'shop', 'front', 'setup', 'tools'\n",
    'src/gradle.properties': 'version.o.base = 1.+\n',
    'src/search.version': 'o:search = 3.1\n',
    'src/build.gradle': `apply plugin: 'com.example.scm'
version = scm.version.version
versionRecommendation { provider { properties('search', file('search.version')) {} }; forceRecommenderVersion = true }
def assemblies = [project(':shop')]
subprojects {
  group = 'my'
  version = rootProject.version
  if (!assemblies.contains(it)) { assemblies.each { a -> a.evaluationDependsOn it.path }; apply plugin: JavaPlugin }
}`,
    'src/front/build.gradle': "apply plugin: 'java-cartridge'",
    'src/setup/build.gradle': '',
    'src/tools/build.gradle': "group = 'other'\nversion = '0.9'\njar { from sourceSets.main }",
    'src/shop/deploy.gradle': '// own\n',
    'src/shop/build.gradle': `buildscript { dependencies { classpath 'a:b' } }
apply plugin: 'ish-assembly'
apply plugin: 'jacoco'
ext { parentShop = 'o:base'; port = remoteTest.env.port }
def own = ['front']
own.each { name -> task "test$name"(type: Test) }
assembly {
  inheritFrom(parentShop) { excludeDependencies 'demo'; includeArtifacts type: ['deploy-gradle', 'deploy-settings-gradle'] }
  hostTypes { jobs { include(project(':tools')) { transitive = false }; includeLocal = true } }
  cartridges {
    include(*(own.collect { project(":$it") }), 'o:search', in: [development, test, production])
    include(project(':setup'), in: init)
    order = listFromAssembly(parentShop) + 'search'
    order += own + ['setup']
  }
  requireJDK version: ~/17\\..*/
}
configurations.all { resolutionStrategy { force 'o:httpd:2.0'; failOnVersionConflict() } }
dependencies { testCompile 'a:b' }
task index { doFirst { new some.Client(port).get() } }`,
  });
  const built = await box.assemble('src/shop', '-P', 'version=5.0');
  expect(built.id).toBe('my:shop:5.0');
  expect(Object.entries(built.members)).toEqual([
    ['core:1.0', everywhere],
    ['search:3.1', everywhere],
    ['front:5.0', everywhere],
    ['setup:5.0', ['init-cartridges']],
    ['httpd:2.0', ['appserver', 'webserver']],
    ['tools:0.9', ['jobs']],
  ]);
  expect(built.types).toEqual(['deploy-gradle', 'deploy-settings-gradle']);
  expect(box.read('repo/my/shop/5.0/gradles/shop-deploy-gradle-5.0.gradle')).toBe('// own\n');
  expect(built.descriptor).toMatch(/requiresJdk[^>]*version="17\\\.\.\*"/);
  expect(built.warnings).toEqual([
    expect.stringMatching(
      /^Passed over in \.\..build.gradle: the plugin com.example.scm \(line 1\), version.*, if \(line 8/,
    ),
    'Passed over in build.gradle: buildscript (line 1), the plugin jacoco (line 3), own (line 6), ' +
      'configurations: failOnVersionConflict (line 18), dependencies of testCompile (line 19), task index (line 20).',
  ]);

  box.write({ 'gradle-home/gradle.properties': 'version.o.search=3.2\nversion=5.0\n' });
  expect((await box.assemble('src/shop')).members).toHaveProperty(['search:3.2']);
  expect(await box.refusal('src/shop', '-P', 'version.o.base=9')).toMatch(/shop.build.gradle:8 .*o:base:9/);
});

test('a script in another encoding, with applied scripts, methods and repositories at its end', async () => {
  const script = `plugins { id 'ish-assembly' }
group 'my'
version '1'
apply from: 'members.gradle'
def add(name) { assembly.cartridges.include("o:$name", in: assembly.production) }
['search:3.1'].each { add(it) }
def names = ['core']
if (!hasProperty('small')) names += 'demo'
assembly { inheritFrom('o:base:1.0') { includeDependencies(*names) }; extraAttributes.owner = 'Müller' }
repositories { ivy { url '../repo'; layout 'pattern', {
  ivy '[organisation]/[module]/[revision]/[type]s/ivy-[revision].xml'
  artifact '[organisation]/[module]/[revision]/[ext]s/[artifact]-[type](-[classifier])-[revision].[ext]' } } }
`;
  const box = single(Buffer.from(script.replaceAll('\n', '\r\n'), 'latin1'), {
    'shop/members.gradle': "dependencies { share 'other:tools:0.9' }",
  });
  const { components } = await box.json(['assemble', 'shop', '--to', 'out', '--layout', 'intershop']);
  expect(components.map(({ name }) => name).sort()).toEqual(['core', 'demo', 'search', 'tools']);
  expect(box.read('out/my/shop/1/ivys/ivy-1.xml')).toContain('owner="Müller"');
});

test.each([
  ['allprojects { repositories { REPOSITORY } }', ['-I', 'init.gradle']],
  ['gradle.ext.injectRepositories = { r, c -> r.with { REPOSITORY } }', ['-I', 'init.gradle']],
  ['', ['--repository', './repo']],
])('members come from %j under %j', async (init, args) => {
  const box = single(`${head}repositories { jcenter() }\nassembly.share.include 'o:search:3.+'`);
  const declared = `ivy { url '${box.path('repo')}'; layout 'pattern', { artifact '[organisation]/[module]/[revision]/[type]s/[artifact]-[revision].[ext]' } }`;
  box.write({ 'init.gradle': init.replace('REPOSITORY', declared) });
  expect(await box.json(['assemble', 'shop', '--to', 'out', ...args])).toMatchObject({
    components: [{ name: 'search', revision: '3.2' }],
    warnings: ['Passed over in build.gradle: jcenter() (line 2).'],
  });
});

test.each([
  ['assembly {\n hostTypes { share { includeShared = true } } }', /GROOVY_SCRIPT .*gradle:3 .*'includeShare'/],
  ["assembly.cartridges {\n include 'o:core:1.0', in: prod }", /GROOVY_SCRIPT .*gradle:3 .*'prod'/],
  ['ext.v = scm.version\nassembly { share.include "o:core:$v" }', /GROOVY_SCRIPT .*gradle:2 .*'scm'/],
  ["if (scm.isRelease) assembly.force 'o:core:2'", /GROOVY_SCRIPT .*gradle:2 .*'scm'/],
  ["assembly.share.include project(':gone')", /SCRIPT_FAILED .*gradle:2 .*no project ':gone'/],
  ["assembly.share.include 'o:core'", /INVALID_OPTION .*version\.o\.core/],
  [
    "assembly.cartridges { include 'o:core:1.0', in: test; order = [] }",
    /INVALID_ORDER .*lacks these cartridges: core/,
  ],
  ['version = scm.version', /MISSING_OPTION .*-P version/],
  ["apply from: 'build.gradle'", /LIMIT_EXCEEDED .*build.gradle/],
  ['assembly {', /build.gradle:2/],
])('nothing is published for %j', async (body, expected) => {
  expect(await single(head + body).refusal('shop')).toMatch(expected);
});

test('a build without an assembly is refused, and assembly.config.ts wins over build.gradle', async () => {
  const box = single("apply plugin: 'java'");
  expect(await box.refusal('shop')).toContain('NOT_A_DEFINITION');
  box.write({ 'shop/assembly.config.ts': "export default { id: 'my:typed:1' };" });
  expect((await box.assemble('shop')).id).toBe('my:typed:1');
});

test('a component set is its subprojects, and lends them to the developer', async () => {
  const box = gradleSandbox({
    ...repository,
    'set/settings.gradle': "rootProject.name = 'parts'\ninclude(['setup', 'front'].toArray(new String[0]))",
    'set/build.gradle': "apply plugin: 'component-set'\nallprojects { group = 'my'; version = '5.0' }",
  });
  expect(await box.assemble('set')).toMatchObject({ id: 'my:parts:5.0', order: ['front', 'setup'] });
  await box.json(['run', 'useSetAsFilter', 'provideSourceCartridges'], 0, { cwd: 'set' });
  expect(box.read('gradle-home/gradle.properties').split('\n')).toEqual(
    expect.arrayContaining(['filter.my.parts=5.0', 'sourceCartridges.parts=front setup']),
  );
});

describe('the developer loop', () => {
  const files = {
    ...cartridge('front'),
    ...ivyModule('toolbox', {
      artifacts: [
        { type: 'local', files: { 'engine/tomcat/servers/_default_/conf/server.xml': '<Server port="1"/>' } },
      ],
    }),
    'shop/environment.properties': 'environment = development\n',
    'shop/gradle.properties': 'version.com.example.front=1.0\nserverDirectory=unused\nsourceCartridges=a\n',
    'shop/build.gradle': `${head}buildDir = 'target'
assembly {
  hostTypes { appserver { includeLocal = true; include 'com.example:toolbox:1.0' } }
  cartridges { include 'com.example:front', in: environments }
}
assemblyBuild { serverDirectory = new File(buildDir, environment); sourceCartridges << 'front' }
test { ext.flags = '-ea'; jvmArgs flags }`,
  };
  const list = 'share/system/cartridges/cartridgelist.properties';

  test('runs from build.gradle alone', async () => {
    const box = gradleSandbox(files);
    const [{ message }] = (await box.json(['run', 'deployServer'], 1, { cwd: 'shop' })).errors;
    expect(message).toBe('No repository is named.');
    const { warnings } = await box.json(['run', 'deployServer', '--repository', '../repo'], 0, { cwd: 'shop' });
    expect(warnings).toEqual(containing('Passed over in build.gradle: test (line 8).'));
    expect(box.read(`shop/target/development/${list}`)).toMatch(/^cartridges.source ?= ?a front$/m);
  });

  test("takes a config's options over the script's", async () => {
    const box = gradleSandbox({
      ...files,
      'deploy.config.ts': `import { defineAssemblyBuild, intershopRepository } from 'stowline/intershop';
export default defineAssemblyBuild({ assemblyDirectory: 'shop', repositories: [intershopRepository('./repo')], serverDirectory: 'here' });`,
    });
    await box.json(['run', 'deployServer', 'release', '-P', 'releaseRepository=./releases']);
    expect(box.read(`here/${list}`)).toMatch(/^cartridges ?= ?front$/m);
    expect(box.read('releases/my/shop/1/ivys/ivy-1.xml')).toContain('name="front"');
  });
});
