import { errorsOf, sandbox } from '../support/scenario';

const config = (fields = '', target = "'./out'") => `import { defineDeployment } from 'stowline';
export default defineDeployment(({ environment, properties }) => ({ target: { localDirectory: ${target} }, ${fields}
  variables: [{ values: { db: 'default' } }, { when: { environment: 'production' }, values: { db: 'live' } }],
  configure(p) { p.deployment((d) => d.files.add('c', { content: { db: p.variables.get('db') + ' ' + p.hostType } })); } }));`;

async function installed(fields, ...args) {
  const box = sandbox({ 'deploy.config.ts': config(fields) });
  await box.deploy('deploy', '--no-sync', ...args);
  return box;
}
const production = ['--environment', 'production'];
const codeOf = async (box, ...args) => (await errorsOf(box, args))[0].code;

test.each([
  ['', 'the default state'],
  ["stateDirectory: './var/state',", 'a state elsewhere'],
  ["environment: 'test', hostType: 'any',", 'defaults in the config'],
])('options that are left out are remembered, with %s (%s)', async (fields) => {
  const box = await installed(fields, ...production, '--host-type', 'web');
  expect((await box.deploy()).json).toMatchObject({
    changes: [],
    warnings: [],
    environment: 'production',
    hostType: 'web',
  });
  expect((await box.run(['plan'])).stdout).toContain('For environment production, host type web.');
  expect((await box.run(['history'])).stdout).toMatch(/Environment.*\n.* production /);
});

test('what the config chose follows the config, and stays when the config says no more', async () => {
  const box = await installed("environment: 'test',");
  box.write({ 'deploy.config.ts': config("environment: 'production',") });
  expect((await box.deploy()).json.warnings).toEqual([
    "This switches the installation's environment from 'test' to 'production'.",
  ]);
  box.write({ 'deploy.config.ts': config() });
  await box.deploy();
  expect(box.read('out/db')).toBe('live all');
  await box.deploy('deploy', '--environment', '');
  expect(box.read('out/db')).toBe('default all');
  await box.deploy('rollback');
  expect((await box.deploy()).json).toMatchObject({ changes: [], environment: 'production' });
});

test('a near miss is refused, even at first, and another name is a switch', async () => {
  const box = sandbox({ 'deploy.config.ts': config() });
  for (const name of ['prodution', 'Production', 'prod'])
    expect(await codeOf(box, 'deploy', '--environment', name)).toBe('UNKNOWN_ENVIRONMENT');
  await box.deploy('deploy', '--environment', 'test1', '--host-type', 'webserver');
  expect(await codeOf(box, 'plan', '--host-type', 'websever')).toBe('UNKNOWN_HOST_TYPE');
  expect((await box.deploy('deploy', '--environment', 'test2')).stderr).toContain("from 'test1' to 'test2'");
  expect(await codeOf(box, 'undeploy', ...production)).toBe('OTHER_INSTALLATION');
});

test('with a list of environments, any other name is refused and a switch must be asked for', async () => {
  const box = await installed("environments: ['test', 'production'],", ...production);
  expect(await codeOf(box, 'deploy', '--environment', 'staging')).toBe('UNKNOWN_ENVIRONMENT');
  expect(await codeOf(box, 'deploy', '--environment', 'test')).toBe('ENVIRONMENT_SWITCH');
  expect((await box.deploy('plan', '--environment', 'test')).stderr).toContain('needs --switch-environment');
  expect(box.read('out/db')).toBe('live all');
  await box.deploy('deploy', '--environment', 'test', '--switch-environment');
  expect(box.read('out/db')).toBe('default all');
});

test('a property that points at other targets removes nothing without --move, given or left out', async () => {
  const box = sandbox({ 'deploy.config.ts': config('', "properties.to ?? './out'") });
  await box.deploy('deploy', '-P', 'to=first');
  for (const args of [['-P', 'to=second'], []]) expect(await codeOf(box, 'deploy', ...args)).toBe('OTHER_INSTALLATION');
  expect((await box.deploy('deploy', '--move')).stderr).toContain(
    `what was deployed in ${box.path('first')} is removed`,
  );
  expect([box.exists('first'), box.exists('out/db')]).toEqual([false, true]);
});

test('a property that nothing reads gets a warning', async () => {
  const box = sandbox({ 'deploy.config.ts': config('', "properties.target ?? './out'") });
  for (const command of ['plan', 'deploy'])
    expect((await box.deploy(command, '-P', 'traget=x', '-P', 'db=mine')).json.warnings).toEqual([
      "Nothing has read -P traget. Did you mean 'target'?",
    ]);
});
