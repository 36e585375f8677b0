import { needs } from '../support/requirements';
import { codes, installation } from './support';

/** It reads `conf/a` when it starts and on SIGHUP, and dies of a text that says so. */
const server = `#!/bin/sh
echo $$ >>../pids
load() { echo "$1 $(cat conf/a)" >>../events; cat conf/a; ! grep -q fatal conf/a || exit 1; }
trap 'load reload' HUP
load start
while :; do sleep 100 & wait; done`;

const signalled = "command: ['bin/server'], reloadOn: 'conf/**', reload: { signal: 'SIGHUP', failOn: 'refused' }";
const release = (conf, binary = 1, options = signalled) => `
  d.files.add('bin', { mode: 0o755, content: { 'bin/server': ${JSON.stringify(`${server} # ${binary}`)} } });
  d.files.add('conf', { content: { 'conf/a': '${conf}\\n' } });
  d.executables.add('main', { ${options} });
  d.healthChecks.command('up', { command: '! grep -q bad conf/a', retries: 0 });`;

needs('/proc/self/stat').describe('a reload', () => {
  test('keeps the process through an upgrade, a rollback and a failed check, and gives way to a restart', async () => {
    const box = installation({ web: release(1) });
    await box.deploy();
    const pids = await box.pids();
    box.change('web', release(2));
    const { steps } = (await box.deploy()).json;
    expect(steps.map(({ description }) => description)).toEqual(['reload :web:main', 'health check :web:up']);
    await box.deploy('rollback');
    box.change('web', release('bad'));
    expect(codes(await box.errors())).toEqual(['HEALTH_CHECK_FAILED', 'ROLLED_BACK']);
    box.change('web', release(1, 1, signalled.replace('conf/**', 'conf/*')));
    await box.deploy();
    expect(box.events()).toEqual(['start 1', 'reload 2', 'reload 1', 'reload bad', 'reload 1']);
    expect(await box.pids()).toEqual(pids);

    box.change('web', release(3, 2));
    await box.deploy();
    expect(box.events()).toEqual(['start 3']);
  });

  test('that the program refuses or dies of is rolled back, also behind a shell and a pipe', async () => {
    const piped = signalled.replace("['bin/server']", "'bin/server | cat'");
    const box = installation({ web: release(1, 1, piped) });
    await box.deploy();
    box.change('web', release('refused', 1, piped));
    expect(await box.errors()).toMatchObject([
      { code: 'RELOAD_FAILED', message: expect.stringContaining('| refused') },
      { code: 'ROLLED_BACK' },
    ]);
    box.change('web', release('fatal', 1, piped));
    expect((await box.errors())[0].message).toContain('did not reload: it has ended');
    expect(box.events()).toEqual(['start 1', 'reload refused', 'reload 1', 'reload fatal', 'start 1']);
  });

  const untilLogged = 'touch ../late; until grep -q refused ../.deploy/logs/*; do sleep 0.1; done';
  test.each([
    ['a second of work', '(sleep 1; touch ../late) & until [ -e ../late ]; do true; done', 'true'],
    [
      'its check has begun',
      'until [ -e ../late ]; do sleep 0.1; done',
      `! grep -q refused conf/a || { ${untilLogged}; }`,
    ],
  ])('that is refused only after %s is rolled back', async (_, delay, check) => {
    const slow = (conf) =>
      release(conf).replace('load reload', `${delay}; load reload`).replace('! grep -q bad conf/a', check);
    const box = installation({ web: slow(1) });
    await box.deploy();
    box.change('web', slow('refused'));
    expect(codes(await box.errors())).toEqual(['RELOAD_FAILED', 'ROLLED_BACK']);
  });

  test('may be a command, and then covers what restartOn leaves', async () => {
    const options = `command: ['bin/server'], restartOn: 'bin/**', reload: { command: note('tell') + '; ! grep no conf/a' }`;
    const box = installation({ web: release(1, 1, options) });
    await box.deploy();
    box.change('web', release('no', 1, options));
    expect((await box.errors())[0].message).toMatch(/did not reload: its command exited with 1\.\n {2}\| no/);
    expect(box.events()).toEqual(['start 1', 'tell', 'tell']);
  });

  test.each([
    ["command: 'x', reloadOn: '**'", 'nothing says how'],
    ["command: 'x', reload: { signal: 'SIGHUP' }", 'never be used'],
    ["command: 'x', reloadOn: '**', reload: { signal: 'HUP' }", "is 'HUP'"],
    ["start: 'x', stop: 'x', status: 'x', reloadOn: '**', reload: { signal: 'SIGHUP' }", 'only its own commands'],
  ])('is refused with %s', async (options, cause) => {
    const [error] = await installation({ web: release(1, 1, options) }).errors('plan');
    expect(error).toMatchObject({ code: 'INVALID_OPTION', message: expect.stringContaining(cause) });
  });
});
