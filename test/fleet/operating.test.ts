import { spawnSync } from 'node:child_process';
import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { needs } from '../support/requirements';
import { sandbox, under } from '../support/scenario';
import { codesOf, frozen, oldNode, statesOf, until, useHosts, withOldNode } from './support';

needs('login', 'sshd', 'ssh').describe('a fleet in use', () => {
  const estate = useHosts(['a', 'b']);
  const fleet = (box, ...args) => box.run(['fleet', ...args, '--json']);
  const versions = () => ['a', 'b'].map((name) => estate.read(name, 'out/version'));
  const onHost = (name, ...args) =>
    spawnSync(estate.path(name, 'deploy'), args, { cwd: '/', env: { PATH: '/usr/bin:/bin' }, encoding: 'utf8' });
  const configWith = (hosts, body = '', options = {}) =>
    estate.config(`hosts: ${hosts}`, {
      ...options,
      fields: `${options.fields ?? ''} configure: (p) => p.deployment((d) => { d.files.add('app', { from: './version' }); ${body} }),`,
    });
  afterEach(() => estate.hosts.a.setLoginScript(''));

  test('one rollout holds the lock until it is unlocked, and a rollback undoes only what that one changed', async () => {
    const drain = `async drain({ name }) {
      if (name !== 'b' || !existsSync('pause')) return;
      writeFileSync('paused', '');
      while (existsSync('pause')) await new Promise((done) => setTimeout(done, 20));
    }`;
    const imports = "import { existsSync, writeFileSync } from 'node:fs';";
    const box = sandbox({
      version: '1',
      'deploy.config.ts': configWith("['a', 'b']", '', { imports, fleet: `rollout: { ${drain} }` }),
    });
    await box.deploy('fleet', 'deploy');
    box.write({ version: '2', pause: '' });
    const hanging = fleet(box, 'deploy');
    await until(() => box.exists('paused'));
    const second = await fleet(box, 'deploy', '--limit', 'b');
    await box.deploy('fleet', 'unlock');
    box.write({ pause: null });
    expect(second.json.errors).toMatchObject([{ code: 'FLEET_LOCKED', message: expect.stringMatching(/@.*pid \d+/) }]);
    expect([codesOf(await hanging)[0], versions()]).toEqual(['LOCK_LOST', ['2', '1']]);

    const { json } = await fleet(box, 'history');
    expect(json).toMatchObject({ mixed: true, rollouts: [{ isComplete: true }, { isComplete: false }] });
    expect(json.hosts.map(({ rollout }) => rollout)).toEqual(json.rollouts.map(({ id }) => id).reverse());
    expect(statesOf(await fleet(box, 'rollback'))).toEqual({ a: 'changed', b: 'unchanged' });
    expect(versions()).toEqual(['1', '1']);
  });

  test('restarts, runs tasks, shows edits and logs, tells what is left to do, and stops at a canary that dies', async () => {
    const body = `d.executables.add('server', { command: 'echo started; until [ -e ../die ]; do sleep 0.1; done' });
      d.healthChecks.command('up', { command: '! grep -q dies version || (sleep 0.3; touch ../die) >/dev/null 2>&1 &' });
      d.services.systemd('shop', { command: ['/bin/true'] });
      p.tasks.add('greet', { action: () => console.log('hello from ' + p.host) });`;
    const box = sandbox({ version: '1', 'deploy.config.ts': configWith("['a', 'b']", body) });
    const atOnce = ['--canary', '0', '--batch-size', '2', '--watch', '0'];
    try {
      expect((await box.run(['fleet', 'deploy', '-q', ...atOnce])).stdout).toContain('install-systemd-shop');
      await box.deploy('fleet', 'restart', '-l', 'b', ...atOnce);
      const greeted = await box.deploy('fleet', 'run', 'greet', '--once', ...atOnce);
      expect(greeted.json.hosts).toMatchObject([{ messages: [expect.stringContaining('hello from a')] }]);
      const { json } = await box.deploy('fleet', 'logs');
      expect(json.hosts.map(({ logs }) => logs[0].lines.filter((line) => line === 'started').length)).toEqual([1, 2]);
      writeFileSync(estate.path('b', 'out/version'), 'edited');
      expect((await box.run(['fleet', 'diff', '-l', 'b'])).stdout).toContain('+edited');
      writeFileSync(estate.path('b', 'out/version'), '1');

      box.write({ version: 'dies' });
      const died = await fleet(box, 'deploy', '--watch', '60');
      expect([died.exitCode, versions()[1]]).toEqual([1, '1']);
    } finally {
      for (const name of ['a', 'b']) expect(onHost(name, 'stop')).toMatchObject({ status: 0 });
    }
  });

  test("a host's own -F wins, and --switch-environment reaches it", async () => {
    const own = `{ a: { sshOptions: ['-F', ${JSON.stringify(estate.sshConfig)}] } }`;
    const text = configWith(own, '', { fields: "environments: ['live', 'stage']," }).replace(
      /sshOptions: \['-F', [^\]]*\]/,
      "sshOptions: ['-F', 'missing']",
    );
    const box = sandbox({ version: '1', 'deploy.config.ts': text });
    await box.deploy('fleet', 'deploy');
    box.write({ 'deploy.config.ts': text.replace('live:', 'stage:') });
    expect((await fleet(box, 'deploy')).json.errors[0].hint).toContain('--switch-environment');
    await box.deploy('fleet', 'deploy', '--switch-environment');
    expect(onHost('a', 'plan', '--check')).toMatchObject({ status: 0 });
  });

  needs(oldNode).test(
    'a host with Node 18 is sent a Node once, and one that cannot run stops the preflight',
    async () => {
      estate.hosts.a.setLoginScript(withOldNode);
      const wrong = `bundle: { node: { '${process.platform}-${process.arch}': 'wrong' } },`;
      const box = sandbox({
        version: '1',
        wrong: Buffer.from('\x7fELF for no machine'),
        'deploy.config.ts': configWith(`{ a: {}, b: { node: '${oldNode}' } }`, '', { fields: wrong }),
      });
      expect(codesOf(await fleet(box, 'deploy'))).toEqual(['NODE_UNUSABLE', 'NODE_TOO_OLD', 'ROLLOUT_STOPPED']);
      expect(readdirSync(estate.path('a', '.fleet/node'))).toEqual([]);
      box.write({ 'deploy.config.ts': configWith("['a']") });
      const sent = async () => (await box.deploy('fleet', 'deploy')).json.hosts[0].bytesSent;
      expect(await sent()).toBeGreaterThan(10e6);
      expect(await sent()).toBeLessThan(10e3);
      expect(onHost('a', 'listing', '--check')).toMatchObject({ status: 0 });
      appendFileSync(estate.path('a', '.fleet/node/node'), 'rot');
      expect(codesOf(await fleet(box, 'listing'))).toEqual(['NOT_DEPLOYED']);
    },
  );

  test.each([
    ['cmd.exe', `case $SSH_ORIGINAL_COMMAND in 'echo %OS%'*) printf 'Windows_NT $env:OS\\r\\n'; exit ;; esac; exit 1`],
    ["Cygwin's shell", 'PATH=$HOME/bin'],
  ])('a host with %s is named as Windows', async (_, login) => {
    const box = sandbox({
      version: '1',
      'deploy.config.ts': configWith("['a']"),
      'bin/uname': { content: '#!/bin/sh\necho CYGWIN_NT-10.0 x86_64', mode: 0o755 },
    });
    estate.hosts.a.setLoginScript(login.replace('$HOME', box.directory));
    const { json } = await fleet(box, 'plan');
    expect(json.errors).toMatchObject([{ code: 'HOST_IS_WINDOWS', hint: expect.stringContaining('deploy bundle') }]);
  });

  test("a host that the first release deployed to is looked at and rolled back, with today's tool", async () => {
    const box = sandbox({ ...under('shop', frozen('host-1')), version: '3' });
    const installation = JSON.stringify(box.path('shop'));
    box.write({ 'deploy.config.ts': configWith(`{ a: { installation: ${installation} } }`) });
    box.write({ 'shop/out/app.txt': 'edited\n' });
    expect((await box.deploy('fleet', 'diff')).json.hosts).toMatchObject([{ state: 'differs', drained: true }]);
    await box.deploy('fleet', 'rollback');
    expect(box.read('shop/out/version')).toBe('1\n');
    expect(spawnSync(box.path('shop/deploy'), ['history'], { encoding: 'utf8' }).stdout).toContain('rollback');
  });

  test('a host with recorded rollouts is rolled back, and its own command keeps its variables', async () => {
    const box = sandbox({ ...under('shop', frozen('host-2')), version: '3' });
    box.write({ 'deploy.config.ts': configWith(`{ a: { installation: ${JSON.stringify(box.path('shop'))} } }`) });
    expect((await box.deploy('fleet', 'history')).json.rollouts).toMatchObject([
      { id: '1-376d', message: 'Release 1', isComplete: true },
      { id: '2-276c', by: 'root@office', isComplete: true },
    ]);
    // This brings the tool, which the sample lacks.
    await box.deploy('fleet', 'deploy');
    expect((await box.deploy('fleet', 'rollback')).stderr).not.toContain('keepReleases');
    box.write({ 'shop/.fleet/site.json': frozen('host-2')['.fleet/site.json'] });
    const plan = () => spawnSync(box.path('shop/deploy'), ['plan', '--check'], { encoding: 'utf8' });
    expect(plan()).toMatchObject({ status: 0 });
    box.write({ 'shop/.fleet/site.json': '{"version":2}' });
    expect(plan()).toMatchObject({ status: 1, stderr: expect.stringContaining('STATE_TOO_NEW') });
    expect((await box.deploy('fleet', 'rollback')).json.warnings).toEqual([expect.stringContaining('keepReleases')]);
    expect(box.tree('shop/out')).toEqual({ version: '1\n', zone: 'north' });
  });
});
