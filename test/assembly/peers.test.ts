import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { needs } from '../support/requirements';
import { component, config, sandbox } from '../support/scenario';
import { assembly, localComponent, publication } from './support';

const ivyJar = '/usr/share/java/ivy.jar';
const quickJava = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

const box = sandbox({
  ...localComponent('all/lib', 'lib:2.1', { lib: 'l' }),
  'all/web/publish.config.ts': publication(
    'web:1',
    `dependencies: ['o:lib:2.+'], extraAttributes: { productName: 'Café & Co' },
    artifacts: [{ type: 'jar', from: './web.jar' }, { type: 'local', from: './linux', classifier: 'linux.x86_64' }]`,
  ),
  'all/web/web.jar': 'jar',
  'all/web/linux/a': 'a',
  'all/web/deploy.config.ts': component(''),
  'shop/assembly.config.ts': assembly(
    'shop:1',
    `hostTypes: { web: { includeLocal: true, include: ['o:web:1'] }, share: { includeShare: true } },
    environments: ['dev', 'live'], cartridges: [{ include: ['o:lib:+'] }], requires: { jdk: { version: /17.*/ } }`,
  ),
});
const webFiles = ['deploy-1.ts', 'lib-local-2.1.zip', 'web-1.jar', 'web-local-1-linux.x86_64.zip'];
const filesIn = (folder) => readdirSync(box.path(folder)).sort();

beforeAll(async () => {
  for (const target of [['repo'], ['intershop', '--layout', 'intershop']]) {
    await box.deploy('publish', 'all', '--to', ...target);
    await box.deploy('assemble', 'shop', '--to', ...target);
  }
});

needs('java', ivyJar).test("Apache Ivy validates and resolves an assembly in Intershop's layout", () => {
  const module = `${box.path('intershop')}/[organisation]/[module]/[revision]`;
  box.write({
    'ivysettings.xml': `<ivysettings><settings defaultResolver="r"/><caches defaultCacheDir="${box.path('ivy-cache')}"/>
      <resolvers><filesystem name="r" checksums="sha1"><ivy pattern="${module}/[type]s/ivy-[revision].xml"/>
      <artifact pattern="${module}/[ext]s/[artifact]-[type](-[classifier])-[revision].[ext]"/></filesystem></resolvers></ivysettings>`,
    'ivy.xml': `<ivy-module version="2.0"><info organisation="t" module="t"/>
      <configurations><conf name="web"/><conf name="live"/><conf name="plain"/></configurations>
      <dependencies><dependency org="o" name="shop" rev="1" conf="web->web;live->live-cartridges"/>
      <dependency org="o" name="web" rev="latest.release" conf="plain->default"/></dependencies></ivy-module>`,
  });
  const retrieve = ['-retrieve', 'by-ivy/[conf]/[artifact]-[revision](-[classifier]).[ext]'];
  execFileSync('java', [...quickJava, '-jar', ivyJar, '-settings', 'ivysettings.xml', ...retrieve], {
    cwd: box.directory,
  });
  expect(['web', 'plain', 'live'].map((conf) => filesIn(`by-ivy/${conf}`))).toEqual([
    webFiles,
    webFiles,
    ['lib-local-2.1.zip'],
  ]);
});

needs('gradle').test(
  'Gradle resolves what Stowline published, and Stowline deploys what Gradle published',
  async () => {
    box.write({
      'gradle/settings.gradle': "rootProject.name = 'app'",
      'gradle/files/bin/app': 'by gradle',
      'gradle/build.gradle': `apply plugin: 'ivy-publish'
      repositories { ivy { url '../repo' } }
      configurations { web; live; plain }
      dependencies {
        web group: 'o', name: 'shop', version: '1', configuration: 'web'
        live group: 'o', name: 'shop', version: '1', configuration: 'live-cartridges'
        plain 'o:web:+'
      }
      task fetch(type: Copy) {
        into '../by-gradle'
        ['web', 'live', 'plain'].each { conf -> from(configurations[conf]) { into conf } }
      }
      task local(type: Zip) { from 'files'; baseName 'app'; destinationDir buildDir }
      publishing {
        repositories { ivy { url '../from-gradle' } }
        publications { app(IvyPublication) {
          organisation 'g'; revision '1.0'
          configurations { create 'default' }
          artifact(local) { type 'local'; conf 'default' }
          descriptor.withXml { asNode().dependencies[0].appendNode('dependency', [org: 'o', name: 'lib', rev: '2.+', conf: 'default->default']) }
        } }
      }`,
      'deploy.config.ts': config(
        "repositories: [ivy('./from-gradle'), ivy('./repo')], components: { app: 'g:app:1.+' }",
      ),
    });
    execFileSync('gradle', ['--offline', '--no-daemon', '-g', box.path('gradle-home'), 'fetch', 'publish'], {
      cwd: box.path('gradle'),
      env: { ...process.env, GRADLE_OPTS: quickJava.join(' ') },
      stdio: 'pipe',
    });
    expect(['web', 'plain', 'live'].map((conf) => filesIn(`by-gradle/${conf}`))).toEqual([
      webFiles,
      webFiles,
      ['lib-local-2.1.zip'],
    ]);
    expect(readFileSync(box.path('by-gradle/web/web-1.jar'), 'utf8')).toBe('jar');
    await box.deploy();
    expect(box.tree('out')).toEqual({ 'bin/app': 'by gradle', lib: 'l' });
  },
);
