import { statSync } from 'node:fs';
import { cluster, shopConfig } from '../intershop/shop';
import { errorsOf } from '../support/scenario';
import { gradleShop, lineOf, scriptOf, settingsGradle, standardPlugins } from './support';

const containing = (text) => expect.stringContaining(text);
const folder = (name) => `deployment.directories.create("${name}").path = new File(target.localDirectory, "${name}")`;
const zip = (type, files) => ({ type, files });
const infrastructure = 'apply plugin: com.intershop.deploy.infrastructure.InfrastructureDeploymentPlugin\n';

test('every script outside the subset is named at once, with its line and the way out', async () => {
  const components = {
    a: '\nant.echo(message: 1)',
    b: 'deployment {\n  files { x {\n    eachFiel { }\n} } }',
    c: '\n\n\napply plugin: com.vendor.SecretPlugin',
    d: 'def x = (',
    e: "file('note').text = 'written'",
    good: folder('good'),
  };
  const box = gradleShop({ components });
  const errors = await errorsOf(box, ['deploy']);
  expect(errors.map(({ location }) => location)).toEqual(
    Object.entries({ a: 2, b: 3, c: 4, d: 1, e: 1 }).map(([name, line]) => `${box.path(scriptOf(name))}:${line}`),
  );
  expect(errors[1].hint).toMatch(/Did you mean 'eachFile'.*stowline \{ scripts\['com.example:b'\] = 'default' \}/);
  expect(box.exists('local')).toBe(false);

  const top =
    "if (hasProperty('stowline')) stowline { scripts = ['*': 'default']; scripts['com.example:a'] = 'mine.gradle' }";
  box.write({ 'settings.gradle': settingsGradle({ top }), 'mine.gradle': folder('mine') });
  const { stderr } = await box.run(['deploy']);
  expect(stderr).toMatch(
    /Skipped the Groovy scripts of com.example:a, as.*Skipped the Groovy scripts of com.example:b, .*example:good/s,
  );
  expect([box.exists('local/mine'), box.exists('local/good')]).toEqual([true, false]);
});

test.each([
  ["target.localDirectory = new File(settingsDir, findProject(':core') ? 'a' : 'b')", "'localDirectory' is set to"],
  ["database { hots = 'db' }", "no property 'hots'"],
  ["database { port = 'X' }", "'port' must be a port"],
  ["project(':none') { }", "findProject(':none')"],
  ["deployment { files { x { from 'repo' } } }", "has no 'into'"],
  [
    "deployment { filters { overrideProperties('x') { dir '.'; properties.a = null } } }",
    "'a' in 'properties' is null",
  ],
  [
    "deployment { filters { editLines('x') { dir 'local'; include '**/*.sh'; action { it.nope() } } } }",
    'no method nope()',
  ],
  ['task copy(type: Copy)', 'no class Copy'],
])('%s stops the plan at its line', async (config, message) => {
  const box = gradleShop({ config });
  expect((await errorsOf(box, ['plan']))[0]).toMatchObject({
    message: containing(message),
    location: lineOf(box, 'settings.gradle', config),
  });
});

test('a target that cannot be worked out is blamed on its line', async () => {
  const box = gradleShop();
  box.write({
    'settings.gradle': box.read('settings.gradle').replaceAll(/\(settingsDir, '(share|local)'/g, "(home, '$1'"),
  });
  expect(await errorsOf(box, ['plan'])).toMatchObject([
    { message: containing("'home'"), location: lineOf(box, 'settings.gradle', '(home') },
  ]);
});

test('properties, init scripts, applied scripts, classes and tasks', async () => {
  const box = gradleShop({
    files: {
      'gradle.properties': 'a=file\nb=file\nc=file\nsystemProp.d=system',
      'home/gradle.properties': 'b=home\nc=home',
      'home/init.d/site.gradle': "allprojects { ext.site = 'init' }",
      'more/common.gradle': Buffer.from(
        `\ufeffext.names = [a, b, c, System.getProperty('d'), site, 'ä'].join('-')\r\n${folder('$names')}\r\n`,
        'utf16le',
      ),
    },
    top: `class Notes implements Plugin<Project> {
      void apply(Project project) { project.task('note') << { project.file('note').text = project.names } }
    }`,
    config: `apply from: 'more/common.gradle'
      apply plugin: Notes
      task finish(dependsOn: note) { doLast { delete 'gradle.properties' } }
      task idle << { throw new GradleException('not asked for') }
      deploy.finalizedBy finish`,
  });
  const run = (command) =>
    box.run([command, '-P', 'c=option'], { env: { GRADLE_USER_HOME: box.path('home') }, cwd: 'more' });
  expect([(await run('plan')).exitCode, box.exists('note')]).toEqual([0, false]);
  expect(await run('deploy')).toMatchObject({ exitCode: 0 });
  expect(box.exists(`local/${box.read('note')}`)).toBe(true);
  expect([box.read('note'), box.exists('gradle.properties')]).toEqual(['file-home-option-system-init-ä', false]);
});

test("a TypeScript config runs the assembly's and the components' Groovy, and has the last word", async () => {
  const box = gradleShop({
    assemblySettings: `import com.intershop.deploy.settings.*
      apply plugin: HostTypeSettingsPlugin
      gradle.allprojects({ it.apply plugin: com.intershop.deploy.bootstrap.MigrateBootstrapPlugin; it.ext.seen = true } as Action)
      deploymentBootstrap.configurations = { deploymentBootstrap.hostType.configurations + 'webserver' }`,
    assemblyScript: `${standardPlugins}staging.systemType = 'editing'
      assemblyDeployment.defaultModificationHandler = 'keep'`,
    components: {
      a: `def cartridges = deploymentBootstrap.componentsInConfiguration('init-cartridges')*.name\n${folder('$seen-${staging.systemType}-${self.version}-${cartridges[0]}')}`,
    },
  });
  box.write({
    'deploy.config.ts': shopConfig({ hostType: 'appserver', options: { staging: { systemType: 'live' } } }),
  });
  await box.deploy('deploy');
  expect([box.exists('local/true-live-1.0-init_shop'), box.exists('local/httpd/conf/httpd.conf')]).toEqual([
    true,
    true,
  ]);
  box.write({ 'local/bin/tomcat.sh': 'edited' });
  await box.deploy('deploy');
  expect(box.read('local/bin/tomcat.sh')).toBe('edited');
});

test('a fix takes a file out of another component, and `why` and the report name its lines', async () => {
  const fix = `${infrastructure}project(':core').evaluatedProject {
      deployment.files.share.exclude 'system/config/cluster/cache.properties'
    }
    deployment.files.create('patch') {
      from artifacts(extract: true) { artifactsMatching { it.type == 'patch' && !it.classifier } }
      into target.shareDirectory
      fileMode = 0640
      from '/no/such/folder'
    }`;
  const box = gradleShop({
    components: { fix: [fix, zip('patch', { 'system/config/cluster/cache.properties': 'fixed' })] },
  });
  await box.deploy('plan', '--html', 'report.html');
  await box.deploy('deploy');
  expect([
    box.read(`${cluster}/cache.properties`),
    statSync(box.path(cluster, 'cache.properties')).mode & 0o777,
  ]).toEqual(['fixed', 0o640]);
  expect((await box.run(['why', `${cluster}/cache.properties`])).stdout).toContain(`${scriptOf('fix')}:5`);
  expect(box.read('report.html')).toContain(`${scriptOf('fix')}:5`);
});

test("the vendor's defaults, its other filters, and a handler class", async () => {
  const box = gradleShop({
    top: `class KeepMarked extends com.intershop.deploy.modification.AbstractModificationHandler {
      KeepMarked(String name) { super(name) }
      boolean handle(File file) { !file.text.contains('mine') }
    }`,
    config: `target.platform = 'win.x86_64'
      multicast { orm { address = '239.0.0.1'; port = 1 }; all { port = 2 } }
      deployment {
        files { copy { from new File(target.localDirectory, 'httpd/conf/extra'); into new File(target.localDirectory, 'copy') } }
        services { windows { web { serviceName = 'w'; command = ['w.exe'] } }; linux { web { serviceScript = 'w' } } }
        modification { marked(KeepMarked) { dir target.localDirectory; include { it.name.endsWith('.conf') } } }
        filters {
          debug(com.intershop.deploy.intershop.OpenDebugPortFilter) { dir target.localDirectory; include 'bin/*'; debugPort = 7777 }
          overrideProperties('cache') {
            dir target.shareDirectory; include '**/cache.properties'
            withProperties { Properties all -> all.twice = all.remove('cache.size').toInteger() * 2 }
          }
        }
      }`,
  });
  await box.deploy('deploy');
  expect(Object.values(box.tree('postinstall')).join()).toContain("StartMode = 'Disabled'");
  expect(box.read('local/bin/tomcat.sh')).toContain('\nOPTS="-Xdebug -Xrunjdwp:address=7777');
  expect(box.properties(`${cluster}/cache.properties`)).toEqual({ twice: '10' });
  expect(box.properties(`${cluster}/orm.properties`)['intershop.cacheSync.multicastPort']).toBe('2');
  box.write({ 'local/httpd/conf/httpd.conf': 'mine', 'local/copy/httpd-ssl.conf': 'other' });
  await box.deploy('deploy');
  expect([box.read('local/httpd/conf/httpd.conf'), box.read('local/copy/httpd-ssl.conf')]).toEqual([
    'mine',
    containing('Listen 443'),
  ]);
});

test("Tomcat instances share their settings with the appserver's, and take marks", async () => {
  const box = gradleShop({
    config: `appserver { nodemanagerJmxPort = 1; instances { appserver0 {
        tomcatShutdownPort = 2; tomcatHttpPort = 3; tomcatHttpsPort = 4; appserverPort = 5; serverGroups << 'X'
      } } }
      tomcat.instances {
        appserver0 { ext.jvmArgs.maxHeapSize = 64 }
        search { port = 6; securePort = 7; shutdownPort = 8; ext.solr = true }
      }`,
    components: {
      a: "println tomcat.instances.collect { [it.name, it.port, it.jvmArgs.jvmArgs, it.hasProperty('solr')] }",
    },
  });
  expect((await box.run(['deploy'])).stderr).toContain('[[appserver0, 3, -Xmx64m, null], [search, 6, , true]]');
  expect(box.properties('local/config/appserver0.properties')['intershop.server.assignedToServerGroup']).toBe('X');
});

test("an application's settings.gradle does not hide the config above it", async () => {
  const box = gradleShop({ files: { 'app/settings.gradle': "rootProject.name = 'app'" } });
  expect((await box.run(['plan'], { cwd: 'app' })).exitCode).toBe(0);
});
