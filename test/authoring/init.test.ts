import { checkout } from '../support/requirements';
import { sandbox } from '../support/scenario';
import { execute, tsc } from './support';

test.each([
  ['deployment', 'out/conf/app.properties', /^greeting=Hello\nport=8080\n$/],
  ['component', 'example/out/it-s-buro-2/conf/app.properties', /log\.directory=.*out\/it-s-buro-2\/log\n$/],
  ['plugin', 'example/out/app.properties', /^# Ask the platform team.*\nport=8080\n$/],
  ['assembly', 'example/out/hello.txt', /^Hello\n$/],
])('a new %s works with the commands that it prints, and has types', async (kind, result, expected) => {
  const box = sandbox();
  const folder = "It's Büro $2";
  const { stdout } = await box.run(['init', kind, folder]);
  await execute(box.directory, 'sh', '-ec', stdout.split('Try it:\n')[1]);
  expect(box.read(`${folder}/${result}`)).toMatch(expected);

  box.write({ [`${folder}/typo.ts`]: "import { ivy } from 'stowline';\nivy('.', { ivyPatern: process.title });" });
  const errors = await execute(box.path(folder), tsc).catch(({ message }) => message.match(/.*error TS.*/g));
  expect(errors).toEqual([expect.stringMatching(/^typo\.ts.*ivyPatern/)]);
});

test('a published component brings its files along', async () => {
  const box = sandbox();
  await box.deploy('init', 'component', 'web');
  await box.deploy('publish', 'web', '--to', 'repo', '-P', 'version=1.1.0');
  await box.deploy('init');
  const edited = box
    .read('deploy.config.ts')
    .replace('{ defineDeployment }', '{ defineDeployment, ivy }')
    .replace('// repositories:', 'repositories:')
    .replace(/\/\/ components: .*/, "components: { web: 'com.example:web:1.1.0' },");
  box.write({ 'deploy.config.ts': edited, web: null });
  await box.deploy();
  expect(box.read('out/web/conf/app.properties')).toContain(box.path('out/web/log'));
});

test('writes nothing when something is in the way, and names all of it', async () => {
  const box = sandbox({ 'deploy.config.ts': 'mine', 'publish.config.ts': { link: 'nowhere' }, conf: 'a file' });
  const before = box.tree('.');
  const { exitCode, json } = await box.run(['init', 'component', '--json']);
  expect(exitCode).toBe(1);
  expect(json.errors.map(({ code, message }) => [code, message.split(' ')[0]])).toEqual(
    ['deploy.config.ts', 'publish.config.ts', 'conf'].map((name) => ['FILE_EXISTS', box.path(name)]),
  );
  expect(box.tree('.')).toEqual(before);
});

test('leaves a tsconfig.json and a .gitignore as they are, and says what to add', async () => {
  const box = sandbox({ 'tsconfig.json': '{}', '.gitignore': 'mine' });
  const { json, stderr } = await box.deploy('init');
  expect(json.written).toEqual([box.path('deploy.config.ts'), box.path('.stowline-types')]);
  expect(box.tree('.')).toMatchObject({ 'tsconfig.json': '{}', '.gitignore': 'mine' });
  expect(stderr).toMatch(/"stowline\/\*".*\n.*\.deploy\//);
});

test('--types writes the tsconfig.json alone, with no path of this machine where the package is installed', async () => {
  const box = sandbox({ 'node_modules/stowline': { link: checkout }, 'shop/deploy.config.ts': 'mine' });
  await box.run(['init', '--types'], { cwd: 'shop' });
  expect(box.tree('shop')).toEqual({
    'deploy.config.ts': 'mine',
    'tsconfig.json': expect.not.stringContaining('paths'),
  });
});

test('suggests the kind that was meant', async () => {
  const { exitCode, stderr } = await sandbox().run(['init', 'componnet']);
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining("Did you mean 'component'?")]);
});

test('takes back what it wrote when a later file cannot be written', async () => {
  const box = sandbox();
  // Long enough that the first files fit within the limit on a path, and the example does not.
  const length = (process.platform === 'linux' ? 4096 : 1024) - '/example/deploy.config'.length - box.path('x').length;
  const folder = `${'d'.repeat(99)}/`.repeat(50).slice(0, length).replace(/\/$/, 'd');
  const { exitCode, stderr } = await box.run(['init', 'component', `x${folder}`]);
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/too long|ENAMETOOLONG/)]);
  expect(box.tree('.')).toEqual({});
});
