import { lstatSync } from 'node:fs';
import { needs } from '../support/requirements';
import { errorsOf, sandbox } from '../support/scenario';
import { site } from './support';

const release = (word: string): string =>
  `import { secret } from 'stowline';\n${site(`d.files.add('app', { content: { a: '${word}' } });
d.actions.afterDeploy('migrate', { command: 'true ${word}\\ntrue', env: { LEVEL: '${word}', KEY: secret('${word}-s3cret') } });
d.actions.beforeDeploy('note', { command: ['true', 'same as ever'] });
d.actions.afterUndeploy('wipe', { command: 'true ${word}' });
d.services.systemd('shop', { command: ['bin/shop', '--${word}'], user: 'shop' });`)}`;

test('a plan shows each command, unit and environment, and how their declarations change', async () => {
  const box = sandbox({ 'deploy.config.ts': release('first') });
  await box.deploy();
  box.write({ 'deploy.config.ts': release('second') });
  const { stdout } = await box.run(['plan', '--html', 'plan.html']);
  const { json, stdout: jsonText } = await box.deploy('plan');
  const migrate = [
    '-command: true first',
    '-  | true',
    '+command: true second',
    '+  | true',
    '-env.LEVEL: first',
    '+env.LEVEL: second',
    ' env.KEY: ********',
  ];
  expect(stdout).toContain(`~ :migrate (:deployActions)\n    ${migrate.join('\n    ')}\n`);
  expect(stdout).toContain("before: action :note\n    command: true 'same as ever'\n");
  expect(json.changes).toContainEqual(
    expect.objectContaining({ path: ':migrate', diff: expect.stringContaining(migrate.join('\n')) }),
  );
  expect(json.steps).toContainEqual({
    phase: 'after',
    description: 'action :migrate',
    details: ['command: true second', '  | true', 'env.LEVEL: second', 'env.KEY: ********'],
  });
  for (const shown of [stdout, jsonText, box.read('plan.html')]) {
    for (const part of ['+command: bin/shop --second', 'user: shop', 'afterUndeploy', 'same as ever'])
      expect(shown).toContain(part);
    expect(shown).not.toContain('s3cret');
  }
});

test('a large plan is summed up by component and folder, and still shows its commands', async () => {
  const box = sandbox({
    'deploy.config.ts':
      site(`const names = Array.from({ length: 300 }, (_, n) => ['lib', 'web', 'web/img'][n % 3] + '/' + n);
d.files.add('app', { content: Object.fromEntries(names.map((name) => [name, ''])) });
d.actions.afterUndeploy('wipe', { command: 'rm -r data' });`),
  });
  const { stdout } = await box.run(['plan']);
  expect(stdout.replaceAll(`${box.directory}/`, '')).toMatch(
    /^\+ :wipe .*\n {4}\+command: rm -r data\n(?: {4}.*\n)+\nout\/lib +100 to create\nout\/web +100 to create\nout\/web\/img +100 to create\n\n\(root\) +301 to create\n/,
  );
  const counts = (create: number): object => ({ create, update: 0, remove: 0 });
  expect((await box.deploy('plan')).json.summary).toEqual({
    components: [{ component: ':', ...counts(301) }],
    folders: ['lib', 'web', 'web/img'].map((name) => ({ path: box.path('out', name), ...counts(100) })),
  });
});

needs('root').test('owners and atomic directories are shown, bound, and adopted without a change', async () => {
  const box = sandbox({
    'deploy.config.ts': site(`d.files.add('app', { content: { 'site/a': 'a', 'site/b': 'b' } });
d.directories.add('site', { path: 'site', atomic: true });
d.permissions.add('site', { path: 'site', owner: process.env.OWNER ?? 'daemon', group: 'daemon' });`),
    'out/site/a': 'a',
  });
  const asFound = (): unknown[] => [
    box.tree('out'),
    ...['site', 'site/a'].map((name) => lstatSync(box.path('out', name)).uid),
  ];
  const found = asFound();
  expect((await box.deploy('adopt')).json.edited).toMatchObject([{ differs: 'mode' }]);
  expect(asFound()).toEqual(found);
  const { stdout } = await box.run(['plan', '--out', 'plan.json', '--html', 'plan.html']);
  expect(stdout).toMatch(/out\/site \S+ owner daemon:daemon, atomic directory\n.*site\/a \S+ owner daemon:daemon\n/);
  expect(box.read('plan.html')).toContain('owner daemon:daemon, atomic directory');
  const [{ message }] = await errorsOf(box, ['deploy', '--plan', 'plan.json'], { env: { OWNER: 'bin' } });
  expect(message).toContain('has the owner bin:daemon in place of daemon:daemon');
  await box.deploy('deploy', '--plan', 'plan.json');
  expect([lstatSync(box.path('out/site')).isSymbolicLink(), lstatSync(box.path('out/site/b')).uid]).toEqual([true, 1]);
  await box.deploy('rollback');
  expect(asFound()).toEqual(found);
});
