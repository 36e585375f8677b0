import { createHash } from 'node:crypto';
import { chmodSync, cpSync, rmSync, utimesSync } from 'node:fs';
import type { Sandbox } from 'stowline/testing';
import { errorsOf, sandbox } from '../support/scenario';
import { site, staleness } from './support';

const shop = site(
  `d.files.add('app', { from: 'app' });
d.filters.template('conf', { include: 'app.conf' });
d.modification.keep('notes', { include: 'notes.txt' });
d.modification.merge('tuning', { include: 'tuning.properties' });
d.actions.afterDeploy('migrate', { command: process.env.MIGRATE ?? 'echo migrated > ../migrated' });`,
  "variables: [{ file: 'shop.properties' }],",
);
const first = {
  'deploy.config.ts': shop,
  'shop.properties': 'port=80\n',
  'app/app.conf': 'port ${port}\n',
  'app/same.txt': 'same\n',
  'app/old.txt': 'old\n',
  'app/lib.txt': 'one\n',
  'app/notes.txt': 'notes\n',
  'app/tuning.properties': 'a=1\nb=1\n',
};

describe('an upgrade over local edits', () => {
  let planned: Sandbox;
  beforeAll(async () => {
    planned = sandbox(first);
    await planned.deploy();
    rmSync(planned.path('app/old.txt'));
    rmSync(planned.path('migrated'));
    planned.write({
      'app/lib.txt': 'two\n',
      'app/new.txt': 'new\n',
      'app/tuning.properties': 'a=2\nb=1\n',
      'out/tuning.properties': 'a=1\nb=9\n',
      'out/notes.txt': 'mine\n',
    });
    await planned.deploy('plan', '--out', 'plan.json');
  });
  /** At another path, and with new times and inodes. */
  const copy = (): Sandbox => {
    const box = sandbox();
    cpSync(planned.directory, box.directory, { recursive: true });
    return box;
  };

  test('is applied as planned, once, and the history tells of it', async () => {
    const box = copy();
    utimesSync(box.path('app/lib.txt'), 1, 1);
    box.write({ 'out/unknown.log': 'no concern of the plan\n', 'deploy.config.ts': shop.replaceAll('\n', '\r\n') });
    for (const name of ['new.txt', 'same.txt']) chmodSync(box.path('app', name), 0o664);
    await box.deploy('deploy', '--plan', 'plan.json', '--message', 'Release 2');
    expect(box.tree('out', { modes: true })).toMatchObject({
      'lib.txt': '0644 two\n',
      'new.txt': '0644 new\n',
      'same.txt': '0644 same\n',
      'notes.txt': '0644 mine\n',
      'tuning.properties': '0644 a=2\nb=9\n',
    });
    expect([box.exists('out/old.txt'), box.exists('migrated')]).toEqual([false, true]);
    const plan = createHash('sha256').update(box.read('plan.json')).digest('hex');
    expect((await box.deploy('history')).json.deployments).toMatchObject([{ id: 1 }, { message: 'Release 2', plan }]);
    expect((await box.run(['history'])).stdout).toContain(`${plan.slice(0, 12)}  Release 2`);
    expect(await staleness(box)).toContain("The installation's last run was 1 when the plan was made, and is 2 now.");
  });

  test.each([
    ['a changed source', { 'app/lib.txt': 'three\n' }, 'The source of out/lib.txt (:deployAppFiles) has changed.'],
    ['a source that was unchanged', { 'app/same.txt': 'x\n' }, expect.stringMatching(/^The source of out\/same.txt/)],
    ['a new source', { 'app/more.txt': '' }, expect.stringMatching(/^The source of out\/more.txt .* is new/)],
    ['a script', { 'deploy.config.ts': `${shop}// later\n` }, 'The script deploy.config.ts has changed.'],
    ['a variable', { 'shop.properties': 'port=81\n' }, 'The variable port has changed.'],
    ['a file to replace', { 'out/lib.txt': 'edit\n' }, 'out/lib.txt on the host has changed.'],
    ['a file to remove', { 'out/old.txt': 'edit\n' }, 'out/old.txt on the host has changed.'],
    ['a file to create', { 'out/new.txt': 'new\n' }, 'out/new.txt on the host is new.'],
    ['a file outside the plan', { 'out/same.txt': 'edit\n' }, 'out/same.txt on the host has changed.'],
    ['a kept edit', { 'out/notes.txt': 'mine again\n' }, 'out/notes.txt on the host has changed.'],
    ['a merged edit', { 'out/tuning.properties': 'a=1\nb=8\n' }, 'out/tuning.properties on the host has changed.'],
  ])('is stale after %s', async (_, files, difference) => {
    const box = copy();
    box.write(files);
    expect((await staleness(box))[0]).toEqual(difference);
    expect(box.exists('migrated')).toBe(false);
  });

  test('is stale for a mode, a property, an environment and a missing source', async () => {
    const box = copy();
    chmodSync(box.path('app/lib.txt'), 0o755);
    expect(await staleness(box, '-P', 'debug=1', '--environment', 'test')).toEqual([
      'The environment was none in the plan, and is "test" now.',
      'The variable debug is new.',
      'The source of out/lib.txt (:deployAppFiles) has the mode 0755 in place of 0644.',
    ]);
    rmSync(box.path('app'), { recursive: true });
    expect(await staleness(box)).toEqual([expect.stringContaining('app')]);
  });

  test('is stale for a command that no script spells', async () => {
    const [{ message }] = await errorsOf(copy(), ['deploy', '--plan', 'plan.json'], { env: { MIGRATE: 'echo other' } });
    expect(message).toContain(
      `'command' of the action :migrate was "echo migrated > ../migrated" in the plan, and is "echo other" now.`,
    );
  });
});
