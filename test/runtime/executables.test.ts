import { spawn } from 'node:child_process';
import { cpSync, statSync } from 'node:fs';
import { readRecord, writeRecord } from '@stowline/core/services/processes/process-record';
import { needs } from '../support/requirements';
import { codes, installation, isAlive, rootConfig } from './support';

const app = (name, version = 1, options = '') => `
  d.files.add('app', { content: { '${name}/version': '${version}' } });
  d.executables.add('main', { command: daemon('${name}'), ${options} });`;

/** Its commands are deployed files, and keep a pid file in the target. */
const scripted = (version, stop = 'kill $(cat pid)') => `
  d.files.add('app', { mode: 0o755, content: {
    'start${version}': '#!/bin/sh\\n' + note('start ${version}') + '; sleep 100 & echo $! >pid; echo $! >>' + box + '/pids',
    'stop${version}': '#!/bin/sh\\n' + note('stop ${version}') + '; ${stop} && rm pid',
  } });
  d.executables.add('main', { start: ['./start${version}'], stop: ['./stop${version}'], status: 'kill -0 $(cat pid)', timeout: 5 });`;

needs('/proc/self/stat').describe('executables', () => {
  test('start in assembly order, stop in reverse, and answer to start, stop, restart and status', async () => {
    const box = installation(
      { db: app('db'), web: app('web') },
      { root: "d.executables.add('proxy', { command: daemon('proxy') });" },
    );
    expect(codes(await box.errors('status'))).toEqual(['NOT_DEPLOYED']);
    const plan = await box.deploy('plan');
    expect(plan.json.steps.map(({ description }) => description)).toEqual([
      'start :db:main',
      'start :web:main',
      'start :proxy',
    ]);
    expect(box.events()).toEqual([]);

    await box.deploy();
    expect(box.events()).toEqual(['start db', 'start web', 'start proxy']);
    expect((await box.deploy()).json).toMatchObject({ changes: [], steps: [] });
    const status = await box.run(['status']);
    expect(status.exitCode).toBe(0);
    expect(status.stdout).toMatch(/^executable +:db:main +running +pid \d+, since /);

    await box.deploy('restart', 'web');
    expect(box.events()).toEqual(['stop web', 'start web']);
    const pids = await box.pids();
    await box.deploy('stop');
    expect(box.events()).toEqual(['stop proxy', 'stop web', 'stop db']);
    expect(pids.map(isAlive)).toEqual([false, false, false]);
    expect((await box.run(['status'])).exitCode).toBe(3);

    await box.deploy('start', ':db:main');
    expect((await box.deploy('start')).json.executables.map(({ changed }) => changed)).toEqual([false, true, true]);
    expect(await box.errors('stop', 'wbe')).toMatchObject([
      { code: 'UNKNOWN_NAME', hint: expect.stringContaining(':web:main') },
    ]);
    box.events();

    box.write({ 'deploy.config.ts': 'broken(', web: null, db: null });
    await box.deploy('undeploy');
    expect(box.events()).toEqual(['stop proxy', 'stop web', 'stop db']);
    expect(box.tree('.deploy/processes')).toEqual({});
  });

  test('restart for their own project, or for what restartOn selects in any', async () => {
    const conf = (name, text) => `d.files.add('conf', { content: { 'conf/a.xml': 'a', 'conf/${name}': '${text}' } });`;
    const watching = "restartOn: { dir: 'conf', exclude: '*.txt' }";
    const box = installation({ db: app('db'), web: app('web', 1, watching), conf: conf('b.txt', 1) });
    await box.deploy();
    box.events();
    box.change('web', app('web', 2, watching));
    box.change('conf', conf('b.txt', 2));
    box.change('db', `${app('db')} d.healthChecks.command('new', { command: note('check') });`);
    await box.deploy();
    expect(box.events()).toEqual(['check']);

    box.write({ 'out/conf/a.xml': 'edited' });
    await box.deploy();
    expect(box.events()).toEqual(['stop web', 'start web']);
    box.change('db', app('db', 2));
    await box.deploy();
    expect(box.events()).toEqual(['stop db', 'start db']);
    box.write({ 'deploy.config.ts': rootConfig(['web', 'conf']) });
    await box.deploy();
    expect(box.events()).toEqual(['stop db']);
  });

  test('stay stopped through a deployment when the operator stopped them, or autoStart is off', async () => {
    const check = "d.healthChecks.command('up', { command: note('check') });";
    const box = installation({ web: app('web', 1, 'autoStart: false') + check });
    expect((await box.deploy()).stderr).toContain(":web:main is not started until 'deploy start'");
    await box.deploy('start');
    box.change('web', app('web', 2, 'autoStart: false') + check);
    await box.deploy();
    await box.deploy('stop');
    box.change('web', app('web', 3) + check);
    await box.deploy();
    expect(box.events()).toEqual(['start web', 'check', 'stop web', 'start web', 'check', 'stop web']);
  });

  test("are stopped by the old version's commands while its files are there, also in a rollback", async () => {
    const box = installation({ web: scripted(1) });
    await box.deploy();
    const first = box.read('out/pid').trim();
    box.change('web', scripted(2));
    await box.deploy();
    expect(isAlive(first)).toBe(false);
    box.write({ web: null });
    await box.deploy('rollback');
    await box.deploy('status');
    await box.deploy('undeploy');
    expect(box.events()).toEqual(['start 1', 'stop 1', 'start 2', 'stop 2', 'start 1', 'stop 1']);
    expect(box.exists('out')).toBe(false);
  });

  test('one that will not stop keeps the files as they are, and the others are started again', async () => {
    const box = installation({ db: scripted(1, 'echo refused; false'), web: app('web') });
    await box.deploy();
    box.events();
    box.change('db', scripted(2));
    box.change('web', app('web', 2));
    expect(await box.errors()).toMatchObject([{ code: 'STOP_FAILED', message: expect.stringContaining('| refused') }]);
    expect(box.events()).toEqual(['stop web', 'stop 1', 'start web']);
    expect(box.read('out/web/version')).toBe('1');
  });

  test('one that ignores its signal is killed, with all that it started', async () => {
    const command = `"trap '' TERM; sleep 100 & echo $! >>" + box + "/pids; echo out; echo err >&2; wait"`;
    const box = installation({
      web: `d.executables.add('main', { command: ${command}, timeout: 0.3, log: 'log/web.out' });`,
    });
    await box.deploy();
    expect((await box.deploy('stop')).json.warnings).toEqual([
      ':web:main still ran 0.3 s after SIGTERM, and was killed.',
    ]);
    expect(isAlive(box.read('pids').trim())).toBe(false);
    expect(box.read('out/log/web.out')).toBe('out\nerr\n');
    expect(statSync(box.path('out/log/web.out')).mode & 0o777).toBe(0o600);
  });

  test('what a dead one left behind is stopped, but not a process that has its pid now', async () => {
    const box = installation({
      web: `d.executables.add('main', { command: 'sleep 100 & echo $! >>' + box + '/pids; wait' });`,
    });
    await box.deploy();
    process.kill((await box.pids())[0], 'SIGKILL');
    expect((await box.run(['status'])).exitCode).toBe(3);
    await box.deploy('stop');
    expect(isAlive(box.read('pids').trim())).toBe(false);

    const stranger = spawn('sleep', ['100'], { detached: true, stdio: 'ignore' });
    try {
      const site = { stateDirectory: box.path('.deploy') };
      const record = readRecord(site, ':web:main');
      writeRecord(site, ':web:main', { ...record, process: { ...record.process, pid: stranger.pid } });
      expect((await box.deploy('stop')).json.executables).toMatchObject([{ changed: false }]);
      expect(isAlive(stranger.pid)).toBe(true);
    } finally {
      stranger.kill();
    }
  });

  test("a copy of the installation never controls the original's processes", async () => {
    const box = installation({
      db: scripted(1),
      web: `${app('web')} d.actions.beforeUndeploy('drop', { command: note('drop') });`,
    });
    await box.deploy();
    const pids = [box.read('out/pid').trim(), (await box.pids())[1]];
    const copyTo = (copy) => {
      for (const name of ['deploy.config.ts', '.deploy', 'out', 'db', 'web'])
        cpSync(box.path(name), box.path(copy, name), { recursive: true });
      return ['-c', `${copy}/deploy.config.ts`];
    };
    box.events();
    const first = copyTo('first');
    expect(codes(await box.errors('restart', ...first))).toEqual(['COPIED_INSTALLATION']);
    await box.deploy('stop', ...first);
    await box.deploy('undeploy', ...first);
    const second = copyTo('second');
    expect((await box.errors('deploy', ...second))[0]).toMatchObject({
      code: 'COPIED_INSTALLATION',
      hint: expect.stringContaining('pid file'),
    });
    expect(box.events()).toEqual([]);
    box.write({ 'second/out/pid': null });
    await box.deploy('deploy', ...second);
    await box.deploy('stop', ...second);
    expect(box.events()).toEqual(['start 1', 'start web', 'stop web', 'stop 1']);
    expect(pids.map(isAlive)).toEqual([true, true]);
  });

  test('deploy starts one that has died', async () => {
    const box = installation({ web: app('web') });
    await box.deploy();
    process.kill((await box.pids())[0], 'SIGKILL');
    await box.deploy();
    expect(box.events()).toEqual(['start web', 'start web']);
  });

  test('a moved installation keeps its processes', async () => {
    const box = installation({ web: app('web') });
    await box.deploy();
    for (const name of ['deploy.config.ts', '.deploy', 'out', 'web']) {
      cpSync(box.path(name), box.path('moved', name), { recursive: true });
      box.write({ [name]: null });
    }
    await box.deploy('stop', '-c', 'moved/deploy.config.ts');
    expect(box.events()).toEqual(['start web', 'stop web']);
  });

  test('stop is refused while another run holds the lock, and status is not', async () => {
    const nested = (command) => `[process.execPath, process.argv[1], '${command}', '--json']`;
    const box = installation({ web: app('web') });
    await box.deploy();
    box.change(
      'web',
      `${app('web')}
      d.actions.beforeDeploy('status', { command: ${nested('status')} });
      d.actions.beforeDeploy('stop', { command: ${nested('stop')} });`,
    );
    const [error] = await box.errors();
    expect(error.message).toMatch(/^The action :web:stop exited with 1[\s\S]*LOCKED/);
    expect(box.events()).toEqual(['start web']);
  });
});
