import { randomBytes } from 'node:crypto';
import { appendFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { freePorts } from '../support/ports';
import { needs } from '../support/requirements';
import { component, sandbox } from '../support/scenario';
import { codesOf, published, startWire, statesOf, until, useHosts } from './support';

const modules = "repositories: [ivy('./repo')], components: { big: 'acme:big:+', small: 'acme:small:+' },";
const size = 1_000_000;
const big = (revision) => published('big', revision, { local: { big: randomBytes(size), version: revision } });
const small = (revision) => published('small', revision, { local: { small: revision } });

needs('login', 'sshd', 'ssh').describe('what reaches a host', () => {
  const estate = useHosts(['a', 'b']);
  const objects = (name) => readdirSync(estate.path(name, '.fleet/objects'));
  const fleet = (box, ...args) => box.run(['fleet', ...args, '--json']);

  test('only what it needs and lacks, over one connection, whatever its login prints', async () => {
    estate.hosts.a.setBanner('Authorised use only\n');
    estate.hosts.a.setLoginScript(`echo '{"type":"reply"}'; echo oops >&2; printf 'no newline \\377\\000'`);
    const box = sandbox({
      ...big('1'),
      ...published('small', '1', {
        'local:aix.ppc': { os: 'aix' },
        'local:sun.sparc': { os: 'sun' },
        docs: { d: 'd' },
      }),
      'deploy.config.ts': estate.config("hosts: { a: { platform: 'aix.ppc' } }", { fields: modules }),
    });
    const logins = estate.hosts.a.logins();
    const first = await fleet(box, 'deploy');
    expect(first).toMatchObject({ exitCode: 0, json: { hosts: [{ state: 'changed', counts: { create: 3 } }] } });
    expect(estate.hosts.a.logins()).toBe(logins + 1);
    expect(estate.read('a', 'out/os')).toBe('aix');
    const zips = () => objects('a').filter((name) => name.endsWith('.zip'));
    expect(
      zips()
        .map((name) => name.slice(65))
        .sort(),
    ).toEqual(['big-local.zip', 'small-local-aix.ppc.zip']);

    const stamp = () => {
      const { ino, ctimeMs } = statSync(
        estate.path(
          'a',
          '.fleet/objects',
          zips().find((name) => name.includes('-big-')),
        ),
      );
      return [ino, ctimeMs];
    };
    const before = stamp();
    for (const revision of ['2', '3']) {
      box.write(small(revision));
      expect((await fleet(box, 'deploy')).json.hosts[0].bytesSent).toBeLessThan(40_000);
    }
    expect(stamp()).toEqual(before);
    expect(readdirSync(estate.path('a', '.fleet/releases'))).toHaveLength(2);
    expect(zips().filter((name) => name.includes('aix'))).toEqual([]);

    box.write(big('2'));
    const { bytesSent } = (await fleet(box, 'deploy')).json.hosts[0];
    expect(bytesSent).toBeGreaterThan(size);
    expect(bytesSent).toBeLessThan(size + 40_000);

    for (const name of zips()) appendFileSync(estate.path('a', '.fleet/objects', name), 'rot');
    expect(codesOf(await fleet(box, 'deploy'))).toEqual(['BUNDLE_DAMAGED', 'ROLLOUT_STOPPED']);
    expect(statesOf(await fleet(box, 'deploy'))).toEqual({ a: 'unchanged' });
  });

  test('a connection cut during the transfer leaves the old release, and a second run finishes', async () => {
    const wire = await startWire(estate, 'b');
    const box = sandbox({
      ...big('1'),
      ...small('1'),
      'deploy.config.ts': estate.config(`hosts: { b: { port: ${wire.port} } }`, { fields: modules }),
    });
    await box.deploy('fleet', 'deploy');
    box.write(big('2'));
    wire.limit = size / 2;
    const cut = await fleet(box, 'deploy');
    expect([cut.exitCode, codesOf(cut)]).toEqual([1, ['CONNECTION_LOST', 'ROLLOUT_STOPPED']]);
    await until(() => readdirSync(estate.path('b', '.fleet/incoming')).length === 0);
    expect(objects('b').filter((name) => name.endsWith('big-local.zip'))).toHaveLength(1);
    expect(estate.read('b', 'out/version')).toBe('1');
    wire.limit = Number.POSITIVE_INFINITY;
    expect(statesOf(await fleet(box, 'deploy'))).toEqual({ b: 'changed' });
    expect(estate.read('b', 'out/version')).toBe('2');
    wire.close();
  });

  test('a connection cut during the run lets it finish, and the next rollout makes up for the rest', async () => {
    const wire = await startWire(estate, 'b');
    const box = sandbox({ 'app/files/version': '1' });
    const log = (text) => `appendFileSync(${JSON.stringify(box.path('log'))}, '${text} ')`;
    const wait = ['sh', '-c', 'touch "$0/waiting"; until [ -e "$0/go" ]; do sleep 0.05; done', box.directory];
    box.write({
      'app/deploy.config.ts': component(
        `d.files.add('app', { from: './files' });
        d.actions.beforeDeploy('wait', { command: ${JSON.stringify(wait)}, cwd: '/' });
        project.tasks.add('migrate', { action: () => ${log('migrate')} });`,
        "import { appendFileSync } from 'node:fs';",
      ),
      'deploy.config.ts': estate.config(`hosts: { b: { port: ${wire.port}, hostType: 'app' } }`, {
        imports: "import { appendFileSync } from 'node:fs';",
        fields: "components: { app: './app' },",
        fleet: `rollout: { drain: () => ${log('drain')}, rejoin: () => ${log('rejoin')}, once: [{ hostType: 'app', task: ':app:migrate' }] }`,
      }),
    });
    const running = fleet(box, 'deploy');
    await until(() => box.exists('waiting'));
    wire.cut();
    expect((await running).json.hosts).toMatchObject([{ state: 'failed', drained: true }]);
    box.write({ go: '' });
    await until(() => readdirSync(estate.path('b', '.fleet/incoming')).length === 0);
    expect(estate.read('b', 'out/version')).toBe('1');
    expect((await fleet(box, 'deploy')).json.hosts).toMatchObject([{ state: 'unchanged', drained: false }]);
    expect(box.read('log')).toBe('drain rejoin migrate ');
    wire.close();
  });

  test('hosts that cannot be used are all named, and keep the others from changing', async () => {
    const [closed] = await freePorts(1);
    const stranger = await startWire(estate, 'a');
    const box = sandbox({ ...small('1'), 'no-hosts': '' });
    box.write({
      'old.js': "Object.defineProperty(process.versions, 'node', { value: '18.19.0' });",
      'deploy.config.ts': estate.config(
        `hosts: { b: {}, gone: { port: ${closed} }, bare: { address: 'b', node: '~/no node' },
          old: { address: 'b', node: ['node', '-r', '${box.path('old.js')}'] }, nobody: { address: 'b', user: 'no-such-user' },
          stranger: { port: ${stranger.port}, sshOptions: ['-o', 'UserKnownHostsFile=no-hosts'] } }`,
        { fields: "repositories: [ivy('./repo')], components: { small: 'acme:small:1' }," },
      ),
    });
    const result = await fleet(box, 'deploy');
    expect(result.exitCode).toBe(1);
    expect(result.json.hosts.map(({ name, state, errors }) => `${name} ${errors[0]?.code ?? state}`)).toEqual([
      'b skipped',
      'gone HOST_UNREACHABLE',
      'bare NODE_NOT_STARTED',
      'old NODE_TOO_OLD',
      'nobody HOST_LOGIN_REFUSED',
      'stranger HOST_KEY_REFUSED',
    ]);
    expect(existsSync(estate.path('b', 'out'))).toBe(false);
    const tolerant = await box.run(['fleet', 'deploy', '--limit', 'b,go*', '--max-failures', '1']);
    expect(tolerant.exitCode).toBe(1);
    expect(tolerant.stdout).toContain('2 hosts in live: 1 changed, 1 failed.');
    expect(tolerant.stderr).toMatch(/gone: ssh cannot connect.*\n.*Connection refused/);
    stranger.close();
  });

  test('a login that never answers is given up, and a jump host is used', async () => {
    estate.hosts.a.setLoginScript('read -r answer');
    const box = sandbox({ 'deploy.config.ts': estate.config("hosts: ['a']", { fleet: 'connectTimeout: 1' }) });
    expect(codesOf(await fleet(box, 'plan'))).toEqual(['HOST_UNREACHABLE']);
    const logins = estate.hosts.a.logins();
    box.write({ 'deploy.config.ts': estate.config("hosts: { b: { sshOptions: ['-J', 'a'] } }") });
    expect(statesOf(await fleet(box, 'plan'))).toEqual({ b: 'ok' });
    expect(estate.hosts.a.logins()).toBe(logins + 1);
    estate.hosts.a.setLoginScript('');
  });

  test('its own secrets and variables, on standard input alone', async () => {
    const box = sandbox(
      { 'deploy.config.ts': estate.config('') },
      { env: { STOWLINE_KEY_PASSWORD: 'ring-password', ZONE: 'secret-of-zone' } },
    );
    await box.deploy('keys', 'init');
    const encrypted = async (input) => (await box.run(['encrypt'], { input })).stdout.trim();
    const [mine, theirs] = [await encrypted('secret-of-a'), await encrypted('secret-of-b')];
    box.write({
      'b.properties': 'plain=only-for-b',
      'app/conf': 'pw=${pw} zone=${zone} token=${token}',
      'app/deploy.config.ts': component(
        `d.files.add('app', { from: './conf' }); d.filters.template('t', { include: 'conf' });
        d.actions.afterDeploy('look', { command: 'cat /proc/$PPID/cmdline /proc/$PPID/environ > ../seen' });`,
      ),
      'deploy.config.ts': estate.config(
        `variables: { zone: 'any' }, hosts: { a: { variables: { pw: '${mine}', zone: secret(process.env.ZONE) } }, b: { variables: { pw: '${theirs}' } } }`,
        {
          imports: "import { secret } from 'stowline';",
          fields: "components: { app: './app' }, variables: [{ when: { host: 'b' }, file: 'b.properties' }],",
        },
      ),
    });
    const plan = await box.run(['fleet', 'plan', '--diff', '-v', '-l', 'a', '-P', 'token=from-the-line']);
    expect(plan.stdout).toContain('/out/conf');
    expect(plan.stdout + plan.stderr).not.toContain('secret-of');
    await box.deploy('fleet', 'deploy', '-l', 'a', '-P', 'token=from-the-line');
    expect(estate.read('a', 'out/conf')).toBe('pw=secret-of-a zone=secret-of-zone token=from-the-line');
    const stored = objects('a').map((name) => readFileSync(estate.path('a', '.fleet/objects', name), 'latin1'));
    expect(estate.read('a', 'seen')).toContain('start-release.js');
    expect(/secret-of|ring-password|from-the-line|only-for-b/.exec(stored.join() + estate.read('a', 'seen'))).toBe(
      null,
    );

    // A script on the host gets no other host's secret.
    box.write({
      'app/deploy.config.ts': component("await project.keyRing.decrypt('stowline-' + project.properties.text)"),
    });
    const stolen = await fleet(box, 'plan', '-l', 'a', '-P', `text=${theirs.replace('stowline-', '')}`);
    expect(stolen.json.hosts[0].errors[0].message).toContain('deploy.keys.json');

    writeFileSync(estate.path('a', '.fleet/fleet.json'), '{"version":2}');
    expect(codesOf(await fleet(box, 'listing', '-l', 'a'))).toEqual(['STATE_TOO_NEW']);
  });
});
