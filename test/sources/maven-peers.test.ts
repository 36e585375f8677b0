import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { localComponent, publication } from '../assembly/support';
import { needs } from '../support/requirements';
import { component, config, sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';

const quickJava = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC';
const jarOf = (name) => zipBytes({ name });
const library = (module, fields = '') => ({
  [`all/${module.replace(':', '-')}/publish.config.ts`]: publication(
    module,
    `artifacts: [{ type: 'jar', from: './built.jar' }], ${fields}`,
  ),
  [`all/${module.replace(':', '-')}/built.jar`]: jarOf(module),
});

const box = sandbox({
  ...library('lib:2.1', "dependencies: ['o:util:1-SNAPSHOT']"),
  ...library('lib:3.0-beta'),
  ...library('util:1-SNAPSHOT'),
  ...library('alone:1', "dependencies: ['o:unwanted:1']"),
  ...localComponent('all/site', 'site:1', { page: 'page' }),
  'web/publish.config.ts': publication(
    'web:1',
    `dependencies: ['o:lib:2.+', 'o:site:1', { module: 'o:alone:1', transitive: false }],
    artifacts: [{ type: 'jar', from: './web.jar' }, { type: 'jar', from: './api.jar' },
      ...['linux.x86_64', 'win.x86_64'].map((classifier) => ({ type: 'local', from: './' + classifier, classifier }))]`,
  ),
  'web/web.jar': jarOf('web'),
  'web/api.jar': jarOf('api'),
  'web/linux.x86_64/native': 'linux',
  'web/win.x86_64/native': 'windows',
  'web/deploy.config.ts': component(`d.files.add('jars', { from: project.artifacts({ type: 'jar' }), into: 'lib' });
    d.files.add('local', { from: project.artifacts({ type: 'local', classifier: 'linux.x86_64', extract: true }) })`),
});

beforeAll(async () => {
  for (const folder of ['all', 'web']) await box.deploy('publish', folder, '--to', 'repo', '--layout', 'maven');
});

test('Stowline deploys it with its script, names and classifiers', async () => {
  box.write({ 'deploy.config.ts': config("repositories: [maven('./repo')], components: { web: 'o:web:+' }") });
  await box.deploy();
  expect(Object.keys(box.tree('out')).sort()).toEqual(['lib/api.jar', 'lib/web.jar', 'native', 'page']);
  expect(box.read('out/native')).toBe('linux');
});

needs('mvn').test('Maven resolves it, with strict checksums', () => {
  // Maven resolves a build extension itself, so no plugin is needed.
  const repository = `<id>r</id><url>file://${box.path('repo')}</url>`;
  box.write({
    'maven/settings.xml': `<settings><mirrors><mirror>${repository}<mirrorOf>*</mirrorOf></mirror></mirrors></settings>`,
    'maven/pom.xml': `<project><modelVersion>4.0.0</modelVersion><groupId>t</groupId><artifactId>t</artifactId><version>1</version>
      <packaging>pom</packaging><pluginRepositories><pluginRepository>${repository}</pluginRepository></pluginRepositories>
      <build><extensions><extension><groupId>o</groupId><artifactId>web</artifactId><version>1</version></extension></extensions></build></project>`,
    'maven/local/org/codehaus/plexus/plexus-utils/1.1/plexus-utils-1.1.jar': jarOf('what Maven adds to each extension'),
  });
  execFileSync('mvn', ['-B', '-q', '-C', '-s', 'settings.xml', '-Dmaven.repo.local=local', 'validate'], {
    cwd: box.path('maven'),
    env: { ...process.env, MAVEN_OPTS: quickJava },
    encoding: 'utf8',
  });
  const jars = readdirSync(box.path('maven/local/o'), { recursive: true }).filter(
    (path) => path.endsWith('.jar') && !/\d{8}/.test(path),
  );
  expect(jars.sort()).toEqual([
    'alone/1/alone-1.jar',
    'lib/2.1/lib-2.1.jar',
    'util/1-SNAPSHOT/util-1-SNAPSHOT.jar',
    'web/1/web-1.jar',
  ]);
  expect(existsSync(box.path('maven/local/o/site/1/site-1.pom'))).toBe(true);
});

needs('gradle').test('Gradle resolves it', () => {
  box.write({
    'gradle/build.gradle': `repositories { maven { url '../repo' } }
      configurations { wanted }
      dependencies { wanted 'o:web:+'; wanted 'o:web:1:local-linux_x86_64@zip' }
      task fetch(type: Copy) { from configurations.wanted; into 'fetched' }`,
  });
  execFileSync('gradle', ['--offline', '--no-daemon', '-g', box.path('gradle-home'), 'fetch'], {
    cwd: box.path('gradle'),
    env: { ...process.env, GRADLE_OPTS: quickJava },
    stdio: 'pipe',
  });
  expect(readdirSync(box.path('gradle/fetched')).sort()).toEqual([
    'alone-1.jar',
    'lib-2.1.jar',
    // Gradle 4 takes a dependency of the type pom for a file.
    'site-1.pom',
    expect.stringMatching(/^util-1-.*\.jar$/),
    'web-1-local-linux_x86_64.zip',
    'web-1.jar',
  ]);
});
