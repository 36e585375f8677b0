import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { checkout, needs } from '../support/requirements';
import { config, sandbox, under } from '../support/scenario';
import { allFiles, app, installation, problem, relative, release, target } from './support';

const command = join(checkout, 'dist/deploy.js');
const many = (count) =>
  app(
    `d.files.add('many', { content: Object.fromEntries(Array.from({ length: ${count} }, (_, n) => ['d/' + n, ''])) });`,
  );
const environmentOf = (box) => ({ PATH: process.env.PATH, STOWLINE_HOME: box.path('.stowline') });

test('plan, deploy and listing report a life cycle, as text and as JSON', async () => {
  const body = `${allFiles} d.filters.overrideProperties('p', { include: '*.properties', properties: { port: 2 } });`;
  const box = installation({
    ...app(body),
    ...release({ 'a.properties': 'port=1\n', gone: '', swapped: '', 'd/ok': '', l: { link: 'd' } }),
  });
  const run = async (...args) => relative(box, await box.run(args));
  expect(await run('plan', '--check', '--diff')).toMatchObject({
    exitCode: 3,
    stdout: expect.stringMatching(/^mode 0644\n.*\n\+port=2$/m),
  });
  expect(await run('deploy')).toMatchObject({
    exitCode: 0,
    stderr: '',
    stdout: expect.stringMatching(/^:app +5 created\nDeployed: 5 created\.\n$/m),
  });
  expect(await run('plan', '--check')).toMatchObject({ exitCode: 0, stdout: 'Nothing to change.\n' });
  expect(await run('listing', '--check', '--verify')).toMatchObject({ exitCode: 0, stdout: 'F? out/foreign.txt\n' });

  box.write(under('out', { 'a.properties': 'port=3\n', gone: null, swapped: { link: 'd' } }));
  const task = ':app:deployMainFiles';
  const lines = [
    `FM out/a.properties (${task})`,
    'F? out/foreign.txt',
    `F! out/gone (${task})`,
    `F~ out/swapped (${task})`,
  ];
  expect(await run('listing', '--check')).toMatchObject({ exitCode: 3, stdout: `${lines.join('\n')}\n` });
  const all = await box.run(['listing', '--all']);
  expect([all.exitCode, all.stdout]).toEqual([0, box.read('listing.txt')]);
  expect(all.stdout).toMatch(/^D {2}.*out\/d .*^L {2}.*out\/l /ms);
  const { resources } = (await run('listing', '--json')).json;
  expect(resources[0]).toEqual({ path: 'out/a.properties', type: 'file', task, state: 'modified' });
  expect(resources.map(({ state }) => state).join(' ')).toBe('modified ok ok unknown missing ok type-changed');
  expect((await run('plan', '--json')).json.changes).toMatchObject([
    { action: 'update', path: 'out/a.properties', task },
    { action: 'create', path: 'out/gone', task },
    { action: 'update', path: 'out/swapped', task },
  ]);
  expect(await run('deploy', '-q')).toMatchObject({
    stdout: '',
    stderr: expect.stringMatching(/^(warning: .*\n){3}$/),
  });
  expect((await run('undeploy', '--json')).json.changes).toContainEqual({
    action: 'remove',
    path: 'out/l',
    task,
    type: 'link',
  });
});

test.each([
  [['deplyo']],
  [['plan', '--dif']],
  [['run']],
  [['deploy', '-P', 'novalue']],
  [['deploy', '--workers', '0']],
  [['deploy', 'extra']],
])('%j is wrong usage', async (args) => {
  expect(await sandbox().run([...args, '--json'])).toMatchObject({ exitCode: 2, json: { errors: [problem('USAGE')] } });
});

test('listing.txt is not written through a link, and the check goes on without it', async () => {
  const box = installation({ ...app(allFiles), ...release({ a: 'a' }), mine: 'mine', 'listing.txt': { link: 'mine' } });
  await box.deploy();
  await box.deploy('listing');
  expect([box.read('mine'), box.read('listing.txt')]).toEqual(['mine', expect.stringContaining('out/a')]);
  box.write({ 'listing.txt': null, 'out/a': 'edited' });
  box.write({ 'listing.txt/': {} });
  expect(await box.run(['listing', '--check'])).toMatchObject({
    exitCode: 3,
    stderr: expect.stringMatching(/listing.txt cannot be written.*\n.*1 modified.*unknown\.\n$/),
  });
});

test('the version is given as text or as JSON', async () => {
  const box = sandbox();
  const { version } = require('../../package.json');
  expect((await box.run(['--version'])).stdout).toBe(`${version}\n`);
  expect((await box.deploy('--version')).json.version).toBe(version);
});

test('an error gives its code, line and hint on stderr', async () => {
  const box = installation(app(`d.files.add('x', { from: './nowhere' });`));
  expect(relative(box, await box.run(['deploy']))).toMatchObject({
    exitCode: 1,
    stdout: '',
    stderr: expect.stringMatching(
      /^error: .*app\/nowhere.* \[SOURCE_NOT_FOUND\]\n {2}at app\/deploy\.config\.ts:2\n {2}Check .*\n$/,
    ),
  });
});

test('the config is found upwards or named, and sees the command line', async () => {
  const box = sandbox({
    'site/deploy.config.ts': `export default ({ environment, properties }) => ({
      environment: 'ignored', target: { localDirectory: properties.to ?? 'out' },
      configure: (p) => p.deployment((d) => d.files.add('f', { content: { f: environment + ' ' + p.environment } })) });`,
    'site/deep/er/': {},
    'other.ts': config(),
  });
  await box.run(['deploy', '--environment', 'qa', '-P', 'to=there'], { cwd: 'site/deep/er' });
  expect(box.tree('site/there')).toEqual({ f: 'qa qa' });
  expect((await box.run(['-c', 'other.ts', 'plan'])).stdout).toBe('Nothing to change.\n');
  expect((await box.run(['plan', '-c', 'absent.ts', '--json'])).json.errors).toEqual([
    problem('CONFIG_NOT_FOUND', 'absent.ts'),
  ]);
});

test('the summary of many files is short unless -v is given', async () => {
  const box = installation(many(1000));
  const found =
    "Of the files that are there already, this adopts 0, replaces 0 and leaves 1. See also 'deploy adopt'.\n\n";
  expect((await box.run(['plan', '-v'])).stdout.match(/^\+ /gm)).toHaveLength(1000);
  expect((await box.run(['plan'])).stdout).toBe(
    `${found}${box.path('out/d')}  1,000 to create\n\n:app  1,000 to create\nPlan: 1,000 to create. -v lists every path.\n`,
  );
  const { stdout, stderr } = await box.run(['deploy', '--no-sync']);
  expect(stdout).toBe(`${found}:app  1,000 created\nDeployed: 1,000 created.\n`);
  expect(stderr).not.toContain('\r');
});

needs('script').test('a terminal gets a progress bar and colours, and NO_COLOR drops the colours', () => {
  const onTerminal = (env) => {
    const box = installation(many(300));
    return execFileSync('script', ['-qec', '"$NODE" "$DEPLOY" deploy --no-sync', '/dev/null'], {
      cwd: box.directory,
      encoding: 'utf8',
      env: { ...environmentOf(box), TERM: 'xterm', NODE: process.execPath, DEPLOY: command, ...env },
    }).replaceAll('\x1b', '^');
  };
  expect(onTerminal({})).toMatch(/\[#+-+\] 250 of 300.*\r\^\[K.*\^\[1mDeployed/s);
  expect(onTerminal({ NO_COLOR: '1' })).not.toMatch(/\^\[\d+m/);
});

test('a reader that has gone does not end the run', async () => {
  const box = installation({ ...app(allFiles), ...release({ a: '1' }), 'out/a': 'a warning comes of this' });
  const child = spawn(process.execPath, [command, 'deploy', '-v'], { cwd: box.directory, env: environmentOf(box) });
  child.stdout.destroy();
  child.stderr.destroy();
  expect((await once(child, 'exit'))[0]).toBe(0);
  expect(target(box)).toEqual({ a: '1' });
});
