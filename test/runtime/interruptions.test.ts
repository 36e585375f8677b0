import { needs } from '../support/requirements';
import { codes, installation } from './support';

const release = (version, check = 'true') => `
  d.files.add('app', { content: { version: '${version}' } });
  d.executables.add('main', { command: daemon('$(cat version)'), restartOn: 'version' });
  d.actions.afterDeploy('first', { command: note('first') });
  d.actions.afterDeploy('crash', { command: crashOnce });
  d.actions.afterDeploy('migrate', { command: note('migrate') });
  d.healthChecks.command('up', { command: note('check') + '; ${check}', retries: 0 });`;

async function crash(box, ...args) {
  box.write({ crash: '' });
  expect((await box.run(args)).exitCode).toBeNull();
}

needs('/proc/self/stat').describe('interrupted and failed runs', () => {
  test('killed between writing a file and restarting its service: the next run still restarts it', async () => {
    const box = installation({ web: release(1) });
    await box.deploy();
    box.events();
    box.change('web', release(2));
    await crash(box, 'deploy');
    expect(box.events()).toEqual(['stop 1', 'first']);
    expect(box.read('out/version')).toBe('2');

    expect((await box.run(['plan'])).stdout).toContain('after: start :web:main');
    expect((await box.deploy()).json.changes).toEqual([]);
    expect(box.events()).toEqual(['migrate', 'start 2', 'check']);
    expect((await box.deploy()).json.steps).toEqual([]);
  });

  test('a release that was killed before its check is still rolled back by it', async () => {
    const box = installation({ web: release(1) });
    await box.deploy();
    box.change('web', release(2, 'false'));
    await crash(box, 'deploy');
    expect(codes(await box.errors())).toEqual(['HEALTH_CHECK_FAILED', 'ROLLED_BACK']);
    expect(box.events().slice(-5)).toEqual(['stop 2', 'first', 'migrate', 'start 1', 'check']);
  });

  test('killed after removing the files: the next undeploy runs the actions that are left, in order', async () => {
    const after = (name, command) => `d.actions.afterUndeploy('${name}', { command: ${command} });`;
    const box = installation({
      a: after('one', "note('a')"),
      b: after('crash', 'crashOnce') + after('one', "note('b1')") + after('two', "note('b2')"),
    });
    await box.deploy();
    await crash(box, 'undeploy');
    await box.deploy('undeploy');
    await box.deploy('undeploy');
    expect(box.events()).toEqual(['b1', 'b2', 'a']);
  });

  test('Ctrl-C during an action ends it, starts nothing half deployed, and brings the earlier release back', async () => {
    const box = installation({ web: release(1) });
    await box.deploy();
    box.events();
    const interrupt = `'if rm ' + box + '/crash; then kill -INT $PPID; sleep 100; fi'`;
    box.change(
      'web',
      release(2).replace('crashOnce', () => interrupt),
    );
    box.write({ crash: '' });
    expect((await box.run(['deploy'])).exitCode).toBe(130);
    expect(box.events()).toEqual(['stop 1', 'first', 'first', 'migrate', 'start 1', 'check']);
    await box.deploy();
    expect(box.events()).toEqual(['stop 1', 'first', 'migrate', 'start 2', 'check']);
  });

  test('keep 2; good, failed, failed, good; rollback: the first good deployment runs again', async () => {
    const box = installation({ web: release(1) });
    box.write({
      'deploy.config.ts': box.read('deploy.config.ts').replace('components:', 'keepHistory: 2, components:'),
    });
    await box.deploy();
    for (const version of [2, 3]) {
      box.change('web', release(version, 'false'));
      expect(codes(await box.errors())).toEqual(['HEALTH_CHECK_FAILED', 'ROLLED_BACK']);
    }
    box.change('web', release(4));
    await box.deploy();
    box.events();
    await box.deploy('rollback');
    expect(box.events()).toEqual(['stop 4', 'first', 'migrate', 'start 1', 'check']);
  });

  test("a broken release's stop command does not block the way back", async () => {
    const scripted = (stop, check) => `d.files.add('app', { content: { stop: '${stop}' } });
      d.executables.add('main', { start: 'touch up; ' + note('start'), stop: 'sh ./stop', status: 'test -e up' });
      d.healthChecks.command('up', { command: '${check}', retries: 0 });`;
    const box = installation({ web: scripted('rm up', 'true') });
    await box.deploy();
    box.change('web', scripted('exit 1', 'false'));
    expect(codes(await box.errors())).toEqual(['HEALTH_CHECK_FAILED', 'ROLLED_BACK']);
    expect(box.events()).toEqual(['start', 'start', 'start']);
  });
});
