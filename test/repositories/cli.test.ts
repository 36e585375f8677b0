import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createSandbox } from 'stowline/testing';
import { startNginx } from '../support/nginx';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { dependsOn, ivyModule, mavenModule, writeFiles } from './fixtures';
import { serveFiles } from './http-server';

const sandboxes = [];

afterAll(() => {
  for (const sandbox of sandboxes) sandbox.remove();
});

function deployment(settings, files = {}) {
  const config = `import { defineDeployment, ivy, maven } from 'stowline';
    export default defineDeployment(({ hostType }) => ({ target: { localDirectory: './out' }, ${settings} }));`;
  sandboxes.push(createSandbox({ 'deploy.config.ts': config, ...files }, { env: { NO_PROXY: '*', no_proxy: '*' } }));
  return sandboxes.at(-1);
}

const inRepo = (files) => Object.fromEntries(Object.entries(files).map(([path, content]) => [`repo/${path}`, content]));

function tarOf(files) {
  return execFileSync('tar', ['-cz', '-C', writeFiles(temporaryDirectory(), files), ...Object.keys(files)]);
}

/** A component that the default script extracts. */
function component(notation, files) {
  const publications = '<publications><artifact name="files" type="local" ext="tar.gz"/></publications>';
  return ivyModule(notation, publications, { files: { 'files.tar.gz': tarOf(files) } });
}

const copyJars = `import { defineComponent } from 'stowline';
  export default defineComponent((project) => {
    project.deployment((d) => d.files.add('jars', { from: project.artifacts({ type: 'jar' }), into: 'lib' }));
  });`;

needs('nginx', 'openssl').test(
  'deploys Ivy and Maven modules from nginx with TLS and a password, then asks nothing more',
  async () => {
    const nginx = await startNginx({ tls: true, users: { operator: 'hunter2' } });
    const attached =
      '<packaging>pom</packaging><properties><stowline.artifacts>local.tar.gz</stowline.artifacts></properties>';
    writeFiles(`${nginx.root}/ivy`, {
      ...ivyModule('o:shop:1.0', `<publications/>${dependsOn('o:web:1.9', 'g.x:agent:2 conf="default"')}`),
      ...component('o:web:1.9', { 'index.html': 'nine' }),
      ...component('o:web:1.10', { 'index.html': 'ten' }),
    });
    writeFiles(`${nginx.root}/maven`, {
      ...mavenModule('g.x:agent:2', attached, { jar: false }),
      'g/x/agent/2/agent-2-local.tar.gz': tarOf({ 'agent.conf': 'agent' }),
    });
    const withPassword = nginx.url.replace('//', '//operator:hunter2@');
    const sandbox = deployment(
      `repositories: [ivy('${withPassword}/ivy', { ca: 'ca.pem' }), maven('${nginx.url}/maven', { ca: 'ca.pem' })],
     assembly: 'o:shop:1.0', components: hostType === 'edge' ? { web: 'o:web:1.+' } : {}`,
      { 'ca.pem': readFileSync(nginx.ca), netrc: 'machine 127.0.0.1 login operator password hunter2' },
    );

    const refused = await sandbox.run(['deploy', '-v'], { env: { NETRC: sandbox.path('absent') } });
    expect(refused).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('401 Unauthorized (no credentials were sent)'),
    });
    const run = (...args) => sandbox.run([...args, '--json', '-v'], { env: { NETRC: sandbox.path('netrc') } });
    const first = await run('deploy');
    expect(sandbox.tree('out')).toEqual({ 'index.html': 'nine', 'agent.conf': 'agent' });

    const requests = nginx.requests().length;
    expect((await run('deploy')).json.changes).toEqual([]);
    expect(nginx.requests()).toHaveLength(requests);

    const outputs = [refused, first, await run('dependencies'), await run('lock', '--also-host-type', 'edge')];
    expect(JSON.parse(sandbox.read('deploy.lock.json')).selectors).toEqual({ 'o:web:1.+': '1.10' });
    expect(
      JSON.stringify([
        outputs,
        sandbox.read('deploy.lock.json'),
        sandbox.tree('.stowline/cache/repositories-v1'),
        sandbox.tree('.deploy'),
      ]),
    ).not.toContain('hunter2');

    await nginx.stop();
    expect((await run('plan', '--host-type', 'edge')).json.changes).toMatchObject([
      { action: 'update', path: sandbox.path('out/index.html') },
    ]);
  },
);

needs('/usr/share/maven-repo/org/apache/ant/ant/debian').test(
  "deploys jars from Debian's Maven repository",
  async () => {
    const sandbox = deployment(
      `repositories: [maven('/usr/share/maven-repo')], components: { ant: 'org.apache.ant:ant:debian' },
     scripts: { 'org.apache.ant:ant': './jars.ts', 'org.apache.ant:ant-launcher': './jars.ts' }`,
      { 'jars.ts': copyJars },
    );
    await sandbox.deploy();
    const [jar, launcher] = Object.keys(sandbox.tree('out/lib')).sort((a, b) => a.length - b.length);
    expect(readFileSync(sandbox.path('out/lib', jar)).equals(readFileSync('/usr/share/java/ant.jar'))).toBe(true);
    expect(launcher).toContain('ant-launcher');
    expect((await sandbox.deploy()).json.changes).toEqual([]);
  },
);

test('runs that share an empty cache all succeed; pruning it leaves nothing for --offline', async () => {
  const names = Array.from({ length: 10 }, (_, index) => `o:m${index}:1`);
  const components = names.map((name, index) => component(name, { [`file${index}`]: name }));
  const server = await serveFiles(Object.assign(ivyModule('o:shop:1', dependsOn(...names)), ...components));
  const hosts = [1, 2, 3].map(() => deployment(`repositories: [ivy('${server.url}')], assembly: 'o:shop:1'`));
  const options = { env: { STOWLINE_HOME: temporaryDirectory() } };
  const results = await Promise.all(hosts.map((host) => host.run(['deploy'], options)));
  expect(results.map(({ exitCode }) => exitCode)).toEqual([0, 0, 0]);
  for (const host of hosts) expect(Object.values(host.tree('out')).sort()).toEqual(names);

  const [host] = hosts;
  expect((await host.run(['cache', 'prune', '--json'], options)).json).toMatchObject({ removedFiles: 0 });
  expect((await host.run(['plan', '--offline', '--check'], options)).exitCode).toBe(0);
  expect((await host.run(['cache', 'prune', '--all', '--json'], options)).json).toMatchObject({ keptFiles: 0 });
  expect((await host.run(['plan', '--offline', '--json'], options)).json.errors).toMatchObject([
    { code: 'NOT_CACHED' },
  ]);
});

test('a mismatch with the lock stops the run before any script from the repository', async () => {
  const script = `import { writeFileSync } from 'node:fs';\nwriteFileSync('script-ran', '');\n${copyJars}`;
  const publications = '<publications><artifact/><artifact name="deploy" type="deploy-ts" ext="ts"/></publications>';
  const published = inRepo(ivyModule('o:a:1', publications, { files: { 'a.jar': 'good', 'deploy.ts': script } }));
  const sandbox = deployment("repositories: [ivy('./repo')], components: { a: 'o:a:+' }", published);
  expect((await sandbox.run(['lock', '--check'])).exitCode).toBe(3);
  expect(sandbox.exists('deploy.lock.json')).toBe(false);
  expect((await sandbox.run(['lock'])).stdout).toBe('+ o:a:+\n+ o:a:1\n');
  expect((await sandbox.run(['lock', '--check'])).exitCode).toBe(0);

  for (const tampered of [{ 'o/a/1/a-1.jar': 'evil' }, { 'o/a/1/deploy-1.ts': `${script}// more` }]) {
    sandbox.write({ ...published, ...inRepo(tampered) });
    expect((await sandbox.run(['deploy', '--json'])).json.errors).toMatchObject([{ code: 'LOCK_MISMATCH' }]);
    expect([sandbox.exists('script-ran'), sandbox.exists('out')]).toEqual([false, false]);
  }
  sandbox.write(published);
  await sandbox.deploy();
  expect([sandbox.exists('script-ran'), Object.values(sandbox.tree('out'))]).toEqual([true, ['good']]);
});

describe('deploy dependencies', () => {
  const graph = () =>
    deployment(
      `repositories: [ivy('./repo')], assembly: 'o:shop:1.+', components: { odd: 'o:odd:1' }`,
      inRepo({
        ...ivyModule('o:shop:1.4', dependsOn('o:web:1', 'o:lib:2')),
        ...ivyModule('o:web:1', dependsOn('o:lib:1')),
        ...ivyModule('o:lib:2'),
        ...ivyModule('o:odd:1', dependsOn('o:a&quot;]&lt;b&gt;:1')),
        'o/a"]<b>/1/a"]<b>-1.jar': '',
      }),
    );

  test('shows a tree with evictions and repositories', async () => {
    const sandbox = graph();
    const { stdout } = await sandbox.run(['dependencies']);
    expect(stdout.replaceAll(sandbox.path('repo'), 'REPO').split('\n')).toEqual([
      'o:shop:1.+ -> 1.4  from REPO',
      '├─ o:web:1  from REPO',
      '│  └─ o:lib:1 -> 2 (evicted)  from REPO',
      '└─ o:lib:2  see above',
      'o:odd:1  from REPO',
      '└─ o:a"]<b>:1  from REPO',
      '',
    ]);
    const { json } = await sandbox.deploy('dependencies');
    expect(json.components.map(({ name }) => name)).toEqual(['web', 'lib', 'a"]<b>', 'odd']);
  });

  test.each([
    ['mermaid', ['n4["o:a#34;#93;#60;b#62;:1"]', 'n2 -->|"1 evicted"| n3']],
    ['dot', ['n4 [label="o:a\\"]<b>:1"];', 'n2 -> n3 [label="1 evicted"];']],
  ])('prints %s with names as text', async (format, statements) => {
    const { stdout } = await graph().run(['dependencies', '--format', format]);
    expect(stdout.split('\n').map((line) => line.trim())).toEqual(expect.arrayContaining(statements));
  });
});
