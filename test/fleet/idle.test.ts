import { existsSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { needs } from '../support/requirements';
import { sandbox } from '../support/scenario';
import { codesOf, statesOf, until, useHosts } from './support';

needs('login', 'sshd', 'ssh').describe('a host that has nothing to do', () => {
  const estate = useHosts(['a']);
  const fleet = (box, ...args) => box.run(['fleet', ...args, '--json']);
  const path = (name) => estate.path('a', name);
  afterEach(() => estate.hosts.a.setLoginScript(''));

  /** `onHost` runs each time that the config is loaded there. `when(name)` asks for a file in the installation. */
  async function deployed({ onHost = '', body = '', host = '', imports = '', files = {} } = {}) {
    const script = `import * as fs from 'node:fs';
      import * as processes from 'node:child_process';
      ${imports}
      const top = ${JSON.stringify(path(''))};
      const when = (name) => fs.existsSync(top + '/' + name);
      if (process.env.SSH_ORIGINAL_COMMAND) {
        const command = process.argv[process.argv.indexOf('--json') + 1];
        fs.appendFileSync(top + '/runs', command + (when('.fleet/incoming/' + process.pid) ? ':here ' : ' '));
        ${onHost}
      }`;
    const fields = `configure: (p) => p.deployment((d) => { d.files.add('app', { from: './version' }); ${body} }),`;
    const box = sandbox({
      ...files,
      version: '1',
      'deploy.config.ts': estate.config(`hosts: { a: { ${host} } }`, {
        imports: script,
        fields,
        fleet: 'rollout: { watch: 0 }',
      }),
    });
    await box.deploy('fleet', 'deploy');
    expect(takeRuns()).not.toContain(':here');
    return box;
  }

  function takeRuns() {
    const runs = readFileSync(path('runs'), 'utf8').trim();
    rmSync(path('runs'));
    return runs;
  }

  test('starts Node once, and still finds an edit, a failing check and a new release', async () => {
    const box = await deployed({
      body: "d.healthChecks.command('up', { command: 'test ! -e ../sick', retries: 0 });",
      imports: "import { name } from 'library';",
      onHost: "if (name !== 'library') throw new Error(name);",
      files: {
        'node_modules/library/package.json': '{ "type": "module", "exports": "./index.js" }',
        'node_modules/library/index.js':
          "export const name = typeof module === 'undefined' && typeof os === 'undefined' ? 'library' : 'eval';",
      },
    });
    for (const _ of [1, 2]) {
      expect((await box.deploy('fleet', 'deploy')).json).toMatchObject({
        hosts: [{ state: 'unchanged' }],
        warnings: [],
      });
      expect(takeRuns()).toBe('plan:here status:here');
    }

    writeFileSync(path('sick'), '');
    expect(codesOf(await fleet(box, 'deploy'))).toContain('HOST_UNHEALTHY');
    rmSync(path('sick'));
    takeRuns();

    rmSync(path('out/version'));
    expect(statesOf(await fleet(box, 'deploy'))).toEqual({ a: 'changed' });
    expect(takeRuns()).toMatch(/^plan:here status:here plan deploy status( status)*$/);
    expect(estate.read('a', 'out/version')).toBe('1');

    box.write({ version: '2' });
    await box.deploy('fleet', 'deploy');
    expect(takeRuns()).not.toContain(':here');
  });

  test('what its scripts do to their process reaches neither the connection nor the run that repairs it', async () => {
    const box = await deployed({
      onHost: `if (command === 'deploy') fs.writeFileSync(top + '/found-' + (process.env.LEFT ?? 'nothing'), '');
        process.env.LEFT = 'something';
        process.umask(0o077);
        process.chdir('/');
        process.on('exit', () => process.stdout.write('{"errors":[],"warnings":[]}\\n'));
        processes.execSync('cat; printf noise; printf noise >&2; sleep 45 &', { stdio: 'inherit' });`,
    });
    const { mode } = statSync(path('found-nothing'));
    for (const name of ['found-nothing', 'out/version']) rmSync(path(name));
    await box.deploy('fleet', 'deploy');
    expect([takeRuns(), statSync(path('found-nothing')).mode]).toEqual(['plan:here plan deploy', mode]);
  }, 40_000);

  test('a script that leaves a timer or exits costs one more plan, and then keeps to a process of its own', async () => {
    const box = await deployed({
      onHost: `if (when('lingers')) {
          const { pid } = process;
          setInterval(() => { if (fs.readFileSync(top + '/runs', 'utf8').endsWith(':here plan ') && when('.fleet/incoming/' + pid)) throw new Error('late'); }, 5);
        }
        if (when('exits')) process.exit(0);`,
    });
    writeFileSync(path('lingers'), '');
    for (const runs of ['plan:here plan', 'plan']) {
      await box.deploy('fleet', 'deploy');
      expect(takeRuns()).toBe(runs);
    }
    rmSync(path('lingers'));
    await box.deploy('fleet', 'deploy');
    writeFileSync(path('exits'), '');
    expect(codesOf(await fleet(box, 'deploy'))).toContain('SCRIPT_EXITED');
    expect(takeRuns()).toBe('plan plan:here plan');
  });

  test('a script that kills its process fails the rollout, and leaves no lock', async () => {
    const box = await deployed({
      onHost: `if (when('dies')) {
        process.stdout.write('{"errors":[],"warnings":[]}\\n');
        process.kill(process.pid, 'SIGKILL');
      }`,
    });
    writeFileSync(path('dies'), '');
    expect(codesOf(await fleet(box, 'deploy'))).toContain('CONNECTION_LOST');
    expect(codesOf(await fleet(box, 'deploy'))).toContain('HOST_RUN_DIED');
    rmSync(path('dies'));
    expect(statesOf(await fleet(box, 'deploy'))).toEqual({ a: 'unchanged' });
  });

  test('the next rollout waits for the plan of one that was killed, and unlock is not undone by it', async () => {
    const box = await deployed({
      onHost: `if (when('pause')) fs.writeFileSync(top + '/paused', '');
        while (when('pause')) processes.execSync('sleep 0.05');`,
    });
    const pausing = async () => {
      rmSync(path('paused'), { force: true });
      writeFileSync(path('pause'), '');
      const run = fleet(box, 'deploy');
      await until(() => existsSync(path('paused')));
      return { run };
    };
    const ousted = await pausing();
    await box.deploy('fleet', 'unlock');
    rmSync(path('pause'));
    expect([codesOf(await ousted.run)[0], takeRuns()]).toEqual(['LOCK_LOST', 'plan:here']);

    const killed = await pausing();
    process.kill((await fleet(box, 'history')).json.hosts[0].lockedBy.pid, 'SIGKILL');
    await killed.run.catch(() => {});
    const next = fleet(box, 'deploy');
    setTimeout(() => rmSync(path('pause')), 2500);
    expect(statesOf(await next)).toEqual({ a: 'unchanged' });
  });

  test('a damaged release or code cache is found, and mended by the next rollout', async () => {
    const box = await deployed();
    await box.deploy('fleet', 'deploy');
    const { current } = JSON.parse(estate.read('a', '.fleet/fleet.json'));
    for (const name of readdirSync(path('.fleet/home/cache/compiled')))
      truncateSync(path(`.fleet/home/cache/compiled/${name}`), 200);
    expect(statesOf(await fleet(box, 'deploy'))).toEqual({ a: 'unchanged' });
    writeFileSync(path(`.fleet/releases/${current}/site/version`), '2');
    expect(codesOf(await fleet(box, 'deploy'))).toContain('BUNDLE_DAMAGED');
    expect([statesOf(await fleet(box, 'deploy')), estate.read('a', 'out/version')]).toEqual([{ a: 'unchanged' }, '1']);
  });

  test.each([
    ['start-release.js', null],
    ['start-release.js', ''],
    ['package.json', '{'],
  ])('a release whose %s is %j, and which so cannot check itself, is sent again', async (name, content) => {
    const box = await deployed();
    const { current } = JSON.parse(estate.read('a', '.fleet/fleet.json'));
    const file = path(`.fleet/releases/${current}/tool/${name}`);
    if (content === null) rmSync(file);
    else writeFileSync(file, content);
    expect(codesOf(await fleet(box, 'deploy'))).toContain('BUNDLE_DAMAGED');
    expect(statesOf(await fleet(box, 'deploy'))).toEqual({ a: 'unchanged' });
  });

  test.each([
    ['keeps the descriptors', 'exec "$@"', 'plan:here'],
    ['closes them, as sudo does', 'exec "$@" 3<&- 4>&-', 'plan'],
    ['has others there', 'exec "$@" 3</dev/null 4>/dev/null', 'plan'],
  ])("a 'node' that %s", async (_, wrapper, runs) => {
    const box = await deployed({ host: `node: ${JSON.stringify(['sh', '-c', wrapper, 'sh', process.execPath])}` });
    await box.deploy('fleet', 'deploy');
    expect(takeRuns()).toBe(runs);
  });

  test('a receiver that fails unexpectedly says so, and does not leave the rollout waiting', async () => {
    const box = await deployed();
    const fault =
      "if (process.argv.at(-1).startsWith('stowline-')) process.once('SIGUSR2', () => { throw new Error('out of luck'); });";
    box.write({ 'fault.cjs': fault, version: '2' });
    box.write({
      'deploy.config.ts': `${box.read('deploy.config.ts')}
      if (process.env.SSH_ORIGINAL_COMMAND) process.kill(process.ppid, 'SIGUSR2');`,
    });
    estate.hosts.a.setLoginScript(`export NODE_OPTIONS='-r ${box.path('fault.cjs')}'`);
    expect((await fleet(box, 'plan')).json.errors[0].message).toContain('out of luck');
  });

  test('a login script may leave the connection non-blocking', async () => {
    const unblock = 'use Fcntl; fcntl($_, F_SETFL, O_NONBLOCK) for STDIN, STDOUT';
    estate.hosts.a.setLoginScript(`perl -e '${unblock}'`);
    const box = await deployed({ onHost: "if (when('loud')) console.error('x'.repeat(2 ** 21));" });
    writeFileSync(path('loud'), '');
    expect([statesOf(await fleet(box, 'deploy')), takeRuns()]).toEqual([{ a: 'unchanged' }, 'plan:here']);
  });
});
