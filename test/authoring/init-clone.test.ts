import { checkout } from '../support/requirements';
import { errorsOf, sandbox } from '../support/scenario';
import { execute, tsc } from './support';

test.each(['deployment', 'component', 'plugin', 'assembly'])('a new %s works in a clone', async (kind) => {
  const box = sandbox();
  const { json } = await box.deploy('init', kind, 'first');
  const commit = 'git init -q && git add -A && git -c user.name=t -c user.email=t@example.com commit -qm first';
  await execute(box.path('first'), 'sh', '-ec', `${commit} && git clone -q . ../clone && rm -rf ../clone/.git`);
  box.write({ first: null });
  const cloned = JSON.stringify(box.tree('clone'));
  for (const path of [checkout, box.directory]) expect(cloned).not.toContain(path);

  expect((await box.deploy('init', kind, 'clone', '--types')).stderr).toBe('');
  await execute(box.path('clone'), 'sh', '-ec', json.commands.join('\n'));
  await execute(box.path('clone'), tsc);
});

test('--types follows a tool that has moved', async () => {
  const box = sandbox();
  await box.deploy('init');
  box.write({ '.stowline-types/index.d.ts': "export * from '/gone';" });
  await box.deploy('init', '--types');
  expect(box.read('.stowline-types/index.d.ts')).toContain(checkout);
});

test('a new deployment knows its environments', async () => {
  const box = sandbox();
  await box.deploy('init');
  await box.deploy('deploy', '--environment', 'production');
  expect((await box.deploy()).json.warnings).toEqual([]);
  expect(await errorsOf(box, ['deploy', '--environment', 'test'])).toMatchObject([{ code: 'ENVIRONMENT_SWITCH' }]);
});
