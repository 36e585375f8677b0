import { sandbox } from '../support/scenario';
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
