import { execFileSync } from 'node:child_process';
import { useHosts } from '../fleet/support';
import { needs } from '../support/requirements';
import { sandbox } from '../support/scenario';
import { gradleShop, repositories, settingsGradle, standardPlugins } from './support';

const password = 'repository-password';

/** Each file reaches the result in another way. */
function site(top = '', given = `'${password}'`, properties = '') {
  const settings = settingsGradle({
    top,
    hostType: 'appserver',
    config: "apply from: 'scripts/more.gradle'",
  });
  return gradleShop({
    assemblyScript: standardPlugins,
    assemblySettings: 'apply plugin: com.intershop.deploy.settings.HostTypeSettingsPlugin',
    components: { app: "deployment { directories { app { path new File(target.localDirectory, 'by-component') } } }" },
    files: {
      'settings.gradle': settings.replace(repositories, 'gradle.injectRepositories(repositoryHandler)'),
      'init.gradle': `def settingsDir = initscript.sourceFile.parentFile
        ext.injectRepositories = { handler -> handler.with ${repositories.replace(/^\w+/, '').replace("'maven'", `'maven'; credentials { username 'u'; password ${given} }`)} }`,
      'gradle.properties': `stowline.initScript=init.gradle\ngreeting=hello${properties}`,
      'scripts/more.gradle': `import mine.Shout
      deployment { files { note {
        from 'notes'; into target.localDirectory; expand(text: Shout.of(greeting + file('suffix').text))
      } } }`,
      'buildSrc/src/main/groovy/mine/Shout.groovy':
        'package mine\nclass Shout { static of(text) { text.toUpperCase() } }',
      'notes/note': '$text',
      suffix: '!',
      unused: 'needed by nothing',
    },
  });
}

test.each([
  ['a script', undefined, '', "password ''"],
  ['gradle.properties', 'repoPassword', `\nrepoPassword=${password}`, 'repoPassword='],
])(
  'a bundle carries the Groovy scripts and what they read, and no password from %s',
  async (_, given, properties, blank) => {
    const box = site('', given, properties);
    await box.deploy('bundle', '--host-type', 'appserver', '--environment', 'production', '--out', 'shop.tar.gz');
    const host = sandbox();
    execFileSync('tar', ['-xf', box.path('shop.tar.gz')], { cwd: host.directory });
    box.remove();
    const carried = Object.values(host.tree('.')).join();
    expect([blank, password, 'needed by nothing'].map((text) => carried.includes(text))).toEqual([true, false, false]);
    const home = sandbox();
    execFileSync(host.path('deploy'), ['deploy', '--installation', home.directory], {
      env: { PATH: process.env.PATH, HOME: home.directory },
      stdio: 'pipe',
    });
    expect([home.read('local/note'), home.exists('local/by-component')]).toEqual(['HELLO!', true]);
  },
);

needs('login', 'sshd', 'ssh').describe('a rollout', () => {
  const estate = useHosts(['app', 'web']);

  test('takes its inventory from settings.gradle, and runs the Groovy on each host', async () => {
    const box = site(`stowline.fleet = [
      sshOptions: ['-F', '${estate.sshConfig}'], installation: '''~/${estate.folder}''',
      environments: [production: [hosts: [app: [hostType: 'appserver'], web: [hostType: 'webserver']]]],
    ]`);
    await box.deploy('fleet', 'deploy');
    expect(['app', 'web'].map((name) => estate.read(name, 'local/note'))).toEqual(['HELLO!', 'HELLO!']);
    expect(['app', 'web'].map((name) => estate.read(name, 'local/httpd/conf/httpd.conf') !== null)).toEqual([
      false,
      true,
    ]);
  });
});
