import { createHash } from 'node:crypto';
import { chownSync, writeFileSync } from 'node:fs';
import { published } from '../fleet/support';
import { newKey, opensshAccepts } from '../signatures/keys';
import { needs } from '../support/requirements';
import { errorsOf, sandbox } from '../support/scenario';
import { site, staleness } from './support';

test('a plan is stale if a task takes back a part of what it would change', async () => {
  const box = sandbox({
    'deploy.config.ts': `import { writeFileSync } from 'node:fs';\n${site(`d.files.add('app', { from: 'built' });
project.tasks.add('build', { action: () => ['a', 'b'].forEach((name) => writeFileSync(project.directory + '/built/' + name, '1')) });
project.tasks.get('deployAppFiles').dependsOn('build');`)}`,
    'built/a': '1',
  });
  await box.deploy();
  box.write({ 'built/a': '2', 'built/c': '2' });
  await box.deploy('plan', '--out', 'plan.json');
  const [{ code, message }] = await errorsOf(box, ['deploy', '--plan', 'plan.json']);
  expect([code, ...message.split('\n  ').slice(1)]).toEqual([
    'PLAN_STALE',
    `${box.path('out/a')} would not become what was planned.`,
  ]);
  expect(box.tree('out')).toEqual({ a: '1', b: '1' });
  await box.deploy('plan', '--out', 'plan.json');
  await box.deploy('deploy', '--plan', 'plan.json');
  expect(box.read('out/c')).toBe('2');
});

test('a plan holds nothing of a password that nobody has marked, and notices when it changes', async () => {
  const box = sandbox({
    'deploy.config.ts': site(`d.files.add('app', { content: { db: 'login ' + project.variables.get('db.password') } });
d.actions.afterDeploy('migrate', { command: 'true', env: { DB_PASSWORD: process.env.PW ?? 'unmarked-1', DB: 'db://shop:unmarked-2@db1' } });`),
  });
  await box.deploy('deploy', '-P', 'db.password=unmarked-3');
  const next = ['-P', 'db.password=unmarked-4'];
  await box.deploy('plan', '--out', 'plan.json', ...next);
  const hashes = [3, 4].map((n) => createHash('sha256').update(`login unmarked-${n}`).digest('hex'));
  expect(box.read('plan.json')).not.toMatch(new RegExp(['unmarked', ...hashes].join('|')));
  const [{ message }] = await errorsOf(box, ['deploy', '--plan', 'plan.json', ...next], { env: { PW: 'other' } });
  expect(message).toContain('A secret of the action :migrate has changed.');
  await box.deploy('deploy', '--plan', 'plan.json', ...next);
  expect(box.read('out/db')).toBe('login unmarked-4');
});

test('adopting another version names the leftover, and after rollback 0 a deployment is a first one again', async () => {
  const box = sandbox({
    'deploy.config.ts': site("d.files.add('app', { content: { a: '1', 'core-2.jar': '2' } });"),
    'out/a': '1',
    'out/core-1.jar': '1',
  });
  expect((await box.deploy('adopt')).json.warnings).toEqual([
    expect.stringMatching(/core-1.jar looks like a leftover/),
  ]);
  await box.deploy('rollback', '0');
  expect((await box.deploy('plan')).json.takeover).toEqual({ adopts: 1, replaces: 0, leaves: 1 });
});

test('adopt runs no task, and says which files it therefore cannot compare', async () => {
  const box = sandbox({
    'deploy.config.ts': site(`d.files.add('app', { content: { a: '1' } });
d.files.add('built', { from: 'built' });
project.tasks.add('build', { action() {} });
project.tasks.get('deployBuiltFiles').dependsOn('build');`),
    'out/a': '1',
  });
  expect((await box.deploy('adopt')).json.warnings).toEqual([expect.stringContaining('files of :deployBuiltFiles')]);
});

test('a rollback that ends in a conflict does not say that the edit is gone', async () => {
  const box = sandbox({
    'deploy.config.ts': site("d.files.add('app', { from: 'app' }); d.modification.merge('all', { include: '*' });"),
    'app/c.properties': 'a=1\nb=1\n',
  });
  await box.deploy();
  box.write({ 'out/c.properties': 'a=1\nb=5\n', 'app/c.properties': 'a=2\nb=1\n' });
  await box.deploy();
  box.write({ 'out/c.properties': 'a=9\nb=5\n' });
  expect((await box.run(['rollback'])).stderr).toMatch(/^warning: \S+ was edited, and conflicts [^\n]*\n?$/);
  expect(box.read('out/c.properties')).toBe('a=9\nb=5\n');
});

needs('root').test('a file that the plan replaces has got another owner than the declared one', async () => {
  const box = sandbox({ 'deploy.config.ts': site("d.files.add('app', { from: 'app', owner: 1 });"), 'app/a': '1' });
  await box.deploy();
  box.write({ 'app/a': '2' });
  await box.deploy('plan', '--out', 'plan.json');
  chownSync(box.path('out/a'), 54321, 0);
  expect(await staleness(box)).toEqual([expect.stringContaining('out/a on the host has the owner 54321')]);
  chownSync(box.path('out/a'), 1, 0);
  await box.deploy('deploy', '--plan', 'plan.json');
});

needs('ssh-keygen').describe('signing', () => {
  test("a plan's signature may be in UTF-16", async () => {
    const box = sandbox({ 'deploy.config.ts': site('', "trust: { allowedSigners: 'signers' },") });
    box.write({ signers: `ci ${newKey(box.directory, 'key').line}\n` });
    await box.deploy('plan', '--out', 'plan.json', '--sign', 'key');
    box.write({ 'plan.json.sig': Buffer.from(`\ufeff${box.read('plan.json.sig')}`, 'utf16le') });
    expect((await box.run(['deploy', '--plan', 'plan.json'])).exitCode).toBe(0);
  });

  test('an export asks for the passphrase once, and a wrong one leaves nothing', async () => {
    const box = sandbox(published('app', '1', { local: { a: '1' } }));
    box.write({ signers: `ci ${newKey(box.directory, 'key', '-N', 'sesame', '-a', '1').line}\n` });
    writeFileSync(box.path('ask'), '#!/bin/sh\necho asked >> "$0.log"; echo "$ANSWER"\n', { mode: 0o755 });
    const exporting = ['export', 'acme:app:1', '--from', 'repo', '--to', 'app.zip', '--sign', 'key'];
    const env = { SSH_ASKPASS: box.path('ask'), SSH_ASKPASS_REQUIRE: 'force' };
    const [{ code }] = await errorsOf(box, exporting, { env: { ...env, ANSWER: 'wrong' } });
    expect([code, box.exists('app.zip')]).toEqual(['SIGNING_FAILED', false]);
    box.write({ 'ask.log': '' });
    await box.run(exporting, { env: { ...env, ANSWER: 'sesame' } });
    expect(box.read('ask.log')).toBe('asked\n');
    expect(opensshAccepts(box.path('app.zip'), box.path('signers'))).toBe(true);
    await box.deploy('import', 'app.zip', '--to', 'copy', '--allowed-signers', 'signers');
  });
});
