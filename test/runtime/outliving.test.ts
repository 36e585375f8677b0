import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, lchownSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkout, needs } from '../support/requirements';
import { codes, installation, isAlive } from './support';

const command = join(checkout, 'dist/deploy.js');
const sleeper = "'echo $$ >>' + box + '/pids; exec sleep 100'";

async function until(condition) {
  while (!condition()) await sleep(50);
}

needs('/proc/self/stat', 'flock', 'bash').describe('a started program', () => {
  test("keeps neither the caller's descriptors nor its runner's marks", async () => {
    const box = installation({
      web: `d.executables.add('front', { command: ${sleeper}, env: { HUDSON_COOKIE: 'mine' } });
      d.executables.add('back', { start: 'sleep 100 & echo $! >>' + box + '/pids', stop: 'true', status: 'test $(wc -l <' + box + '/pids) = 2' });`,
    });
    const marks = { RUNNER_TRACKING_ID: 'job', JENKINS_SERVER_COOKIE: 'job', BUILD_ID: 'job', INVOCATION_ID: 'job' };
    const env = { ...process.env, ...marks, STOWLINE_HOME: box.path('.stowline') };
    execFileSync('bash', ['-c', '{ flock 200; "$0" deploy -q; } 200>lock 9>other', command], {
      cwd: box.directory,
      env,
    });
    expect(spawnSync('flock', ['-n', box.path('lock'), 'true']).status).toBe(0);
    const pids = box.read('pids').trim().split('\n');
    expect(pids.map((pid) => readdirSync(`/proc/${pid}/fd`).join())).toEqual(['0,1,2', '0,1,2']);
    const marksOf = (pid) => readFileSync(`/proc/${pid}/environ`, 'utf8').match(/\w+=(job|mine)(?=\0)/g);
    expect(pids.map(marksOf)).toEqual([['HUDSON_COOKIE=mine'], null]);
  });

  test('that dies or fails just after its first answer fails a check with stableFor', async () => {
    const release = (life, check) => `d.executables.add('main', { command: 'echo $$ >>' + box + '/pids; ${life}' });
      d.healthChecks.command('up', { command: ${check}, interval: 0.1, stableFor: 60 });`;
    const box = installation({
      web: release(`until [ -e ' + box + '/events ]; do sleep 0.05; done; sleep 0.3; echo bye`, "note('asked')"),
    });
    expect(await box.errors()).toMatchObject([
      { code: 'HEALTH_CHECK_FAILED', message: expect.stringMatching(/:web:main is not running[\s\S]*\| bye/) },
      { code: 'ROLLED_BACK' },
    ]);
    box.change('web', release('exec sleep 100', "'mkdir ' + box + '/once'"));
    expect((await box.errors())[0].message).toMatch(/failed [\d.]+ s after it had passed: its command exited with 1/);
    box.events();
    box.change('web', release('exec sleep 100', "note('asked')").replace('60', '0.3'));
    await box.deploy();
    expect(box.events().length).toBeGreaterThan(1);
  });

  test('has its log rotated while it runs and when it starts, and logs shows and follows it across the parts', async () => {
    const writes = `'echo $$ >>' + box + '/pids; seq 3000; until [ -e ' + box + '/more ]; do sleep 0.05; done; seq 3001 6000; exec sleep 100'`;
    const box = installation({ web: `d.executables.add('main', { command: ${writes}, logSize: 5000 });` });
    const numbers = (last) => Array.from({ length: last }, (_, index) => String(index + 1));
    const log = '.deploy/logs/web.main.log';
    await box.deploy();
    await until(() => box.exists(`${log}.1`));
    expect(statSync(box.path(log)).size).toBeLessThan(5000);
    expect((await box.deploy('logs', '-n', '9999')).json.logs).toEqual([
      { name: ':web:main', source: box.path(log), lines: numbers(3000) },
    ]);

    const env = { ...process.env, STOWLINE_HOME: box.path('.stowline') };
    const follower = spawn(command, ['logs', 'main', '-f', '-n', '3000'], { cwd: box.directory, env });
    let followed = '';
    follower.stdout.on('data', (text) => {
      followed += text;
    });
    try {
      await until(() => followed.endsWith('\n3000\n'));
      box.write({ more: 'yes' });
      await until(() => followed.endsWith('\n6000\n') && box.exists(`${log}.2`));
      await box.deploy('stop');
    } finally {
      follower.kill('SIGINT');
    }
    expect(await once(follower, 'close')).toEqual([130, null]);
    expect(followed.trim().split('\n')).toEqual(numbers(6000));

    box.write({ [log]: 'x'.repeat(5001) });
    await box.deploy('start');
    expect(['1', '2'].map((part) => box.read(`${log}.${part}`))).toContain('x'.repeat(5001));
  });

  test('has its log rotated also when a start command has left it behind', async () => {
    const box = installation({
      web: `d.executables.add('main', { start: '{ seq 3000; exec sleep 100; } & echo $! >../pid', logSize: 5000,
        stop: 'kill $(cat ../pid); rm ../pid', status: 'test -e ../pid' });
      d.files.add('app', { content: { a: 'a' } });`,
    });
    await box.deploy();
    await until(() => box.exists('.deploy/logs/web.main.log.1'));
    expect(statSync(box.path('.deploy/logs/web.main.log')).size).toBeLessThan(5000);
    expect((await box.deploy('logs', '-n', '9999')).json.logs[0].lines).toHaveLength(3000);
  });

  test('whose secrets alone have changed for the worse is named, and logs hides them', async () => {
    const box = installation({
      web: `d.files.add('conf', { content: { 'a.conf': project.variables.get('inFile') } });
      d.executables.add('main', { command: 'cat a.conf; echo " $KEY"; test ${'${KEY%%-*}'} = right && { echo $$ >>../pids; exec sleep 100; }',
        env: { KEY: project.variables.get('key') } });`,
    });
    const declare = (key) => {
      const values = `{ key: secret('${key}'), inFile: secret('file-key-0815') }`;
      const text = original.replace('components:', `variables: [{ values: ${values} }], components:`);
      box.write({ 'deploy.config.ts': text.replace('import { ', 'import { secret, ') });
    };
    const original = box.read('deploy.config.ts');
    declare('right-key-4711');
    await box.deploy();
    expect((await box.run(['logs'])).stdout).toBe('******** ********\n');
    declare('wrong-key-4712');
    const errors = await box.errors();
    expect(errors.at(-1)).toMatchObject({
      code: 'SECRETS_CHANGED',
      message: expect.stringMatching(/^:web:main is down\..*no rollback helps/),
    });
    expect(codes(errors)).not.toContain('ROLLED_BACK');
    declare('right-key-4711');
    await box.deploy();
    await box.deploy('status');
    box.write({ 'deploy.config.ts': 'broken(' });
    expect(codes(await box.errors('logs'))).toEqual(['SECRET_UNAVAILABLE']);
  });
});

needs('/proc/self/stat').test.each([
  ['exits with 4', 'exit 4'],
  ['is refused', 'echo Failed to connect to bus: No medium found; exit 1'],
  ['is missing', 'nowhere'],
])('a status that %s is an error, and stop is run anyway', async (_, doubt) => {
  const box = installation({
    web: `d.files.add('app', { content: { a: '1' } });
    d.executables.add('main', { start: 'sleep 100 & echo $! | tee -a ../pids >../pid', stop: 'kill $(cat ../pid) && rm ../pid',
      status: 'if [ -e ../doubt ]; then ${doubt}; else test -e ../pid; fi' });`,
  });
  await box.deploy();
  box.write({ doubt: 'yes' });
  expect((await box.run(['status', '--json'])).json.executables).toMatchObject([{ state: 'unknown', wanted: true }]);
  expect(codes(await box.errors('stop'))).toEqual(['STATUS_FAILED']);
  expect(isAlive(box.read('pids').trim())).toBe(false);
  expect(codes(await box.errors('undeploy'))).toEqual(['STATUS_FAILED']);
  expect(box.exists('out/a')).toBe(true);
});

needs('root', '/proc/self/stat').describe('as root', () => {
  test('executables, actions and checks run as their user, and an unknown one fails the plan', async () => {
    const who = (name) => `command: 'echo ${name} $(id -u) $(id -G) $HOME >>' + box + '/events`;
    const box = installation(
      {
        web: `d.actions.beforeDeploy('first', { ${who('action')}', user: 4001 });
        d.executables.add('main', { ${who('main')}; echo $$ >>' + box + '/pids; echo hi >/dev/stderr; exec sleep 100', user: 'daemon' });
        d.healthChecks.command('up', { ${who('check')}', user: 'root' });`,
      },
      { files: { events: '', pids: '' } },
    );
    for (const name of ['.', 'events', 'pids']) chmodSync(box.path(name), 0o777);
    await box.deploy();
    expect(box.events()).toEqual(['action 4001 4001 /', 'main 1 1 /usr/sbin', expect.stringMatching(/^check 0 /)]);
    expect((await box.run(['logs'])).stdout).toBe('hi\n');
    box.change('web', "d.actions.afterDeploy('last', { command: 'true', user: 'no-such-user' });");
    expect(codes(await box.errors('plan'))).toEqual(['USER_UNAVAILABLE']);
  });

  test("a log is not reached through another user's link", async () => {
    const box = installation(
      { web: `d.executables.add('main', { command: ${sleeper}, log: 'logs/out' });` },
      { files: { 'private/out': 'mine', 'out/': '' } },
    );
    symlinkSync('../private', box.path('out/logs'));
    lchownSync(box.path('out/logs'), 4001, 4001);
    expect(codes(await box.errors())[0]).toBe('UNSAFE_LOG');
    expect(box.tree('private')).toEqual({ out: 'mine' });
  });
});
