// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are our placeholders

import { rmSync } from 'node:fs';
import iconv from 'iconv-lite';
import { component, config, errorsOf, sandbox } from '../support/scenario';
import { templateBox, withLayers } from './support';

const layers = `[
  { values: { db: { host: 'localhost', url: 'jdbc://\${db.host}/shop' }, heap: '1g', unset: undefined } },
  { when: { environment: 'production' }, file: './production.properties' },
  { when: { environment: 'test', hostType: ['web', 'app'] }, file: './test.yaml' },
  { when: { host: 'app2', component: 'web' }, values: { heap: '4g' } },
  { file: '.env', optional: true },
]`;
const files = { 'production.properties': '# live\ndb.host=db1\n', 'test.yaml': 'db:\n  host: db2\n' };
const example = () => templateBox(layers, '${db.url} ${heap} ${unset:-none}', files);

test('the last matching layer wins, and -P beats all', async () => {
  const box = example();
  const deployed = async (...args) => (await box.deploy('deploy', ...args)) && box.read('out/app.conf');
  expect(await deployed('--environment', 'test')).toBe('jdbc://localhost/shop 1g none');
  expect(await deployed('--environment', 'test', '--host-type', 'app')).toBe('jdbc://db2/shop 1g none');
  expect(await deployed('--environment', 'production', '--host', 'APP2')).toBe('jdbc://db1/shop 4g none');
  box.write({ '.env': 'unset=local' });
  const overridden = ['--host', 'app2', '-P', 'heap=8g', '-P', 'db.host=${heap}'];
  expect(await deployed(...overridden)).toBe('jdbc://8g/shop 8g local');
  expect((await box.deploy('deploy', ...overridden)).json.changes).toEqual([]);
});

test.each([
  ['windows-1251', 'Москва'],
  ['gbk', '北京'],
  ['shift_jis', '東京表示'],
])('a value in %s needs the encoding, and a comment does not', async (encoding, city) => {
  const box = templateBox("[{ file: '.env' }]", '${city}', { '.env': iconv.encode(`# ${city}\ncity=Bonn`, encoding) });
  await box.deploy();
  expect(box.read('out/app.conf')).toBe('Bonn');
  box.write({ '.env': iconv.encode(`# ${city}\ncity=${city}`, encoding) });
  expect(await errorsOf(box, ['deploy'])).toMatchObject([
    { message: expect.stringContaining(".env:2: 'city' is not UTF-8"), hint: expect.stringContaining("'encoding'") },
  ]);
  box.write({ 'deploy.config.ts': withLayers(`[{ file: '.env', encoding: '${encoding}' }]`) });
  await box.deploy();
  expect(box.read('out/app.conf')).toBe(city);
});

test("scripts read variables, and the operator's template gives each file those of its component", async () => {
  const script = (name) =>
    component(`d.files.add('a', { content: { ${name}: '\${heap} ' + [project.variables.get('heap'),
      project.variables.get('no', 'fallback'), project.variables.has('no'), project.variables.names] } });`);
  const box = sandbox({
    'deploy.config.ts': config(`components: { web: './web', db: './db' },
      variables: [{ values: { heap: 1 } }, { when: { component: 'web' }, values: { heap: 4 } }],
      configure: (root) => root.deployment((d) => d.filters.template('all', { include: '*' }))`),
    'web/deploy.config.ts': script('web'),
    'db/deploy.config.ts': script('db'),
  });
  await box.deploy();
  expect(box.tree('out')).toEqual({ web: '4 4,fallback,false,heap', db: '1 1,fallback,false,heap' });
});

test('missing variables and cycles fail the plan together, with file and line', async () => {
  const box = templateBox("[{ values: { a: '${b}', b: '${a}', heap: 1 } }]", 'x\n${haep}\n${a}', {
    'web/conf/other': '${port}',
  });
  const errors = await errorsOf(box, ['deploy']);
  expect(errors.map(({ code, message }) => `${code} ${message.replace(box.path('out'), '')}`).sort()).toEqual([
    'VARIABLE_CYCLE /app.conf:3: Variables refer to each other: a -> b -> a (a in variables[0], b in variables[0]).',
    "VARIABLE_MISSING /app.conf:2 uses the variable 'haep', which is not set.",
    "VARIABLE_MISSING /other:1 uses the variable 'port', which is not set.",
  ]);
  expect(errors.find(({ message }) => message.includes('haep')).hint).toContain("Did you mean 'heap'?");
  expect(box.exists('out')).toBe(false);
});

test('faulty layers are reported together', async () => {
  const box = templateBox(
    "[{ when: { enviroment: 'a' }, values: {} }, { when: { host: undefined }, values: {} }, {}]",
    '${a}',
  );
  const codes = async () => (await errorsOf(box, ['plan'])).map(({ code }) => code);
  expect(await codes()).toEqual(['UNKNOWN_OPTION', 'INVALID_OPTION', 'INVALID_OPTION']);
  box.write({
    'deploy.config.ts': withLayers(
      "[{ file: 'gone.json' }, { file: 'a.txt' }, { file: 'big.env' }, { values: { f() {} } }]",
    ),
    'a.txt': '',
    'big.env': '#'.repeat(5 * 2 ** 20),
  });
  expect(await codes()).toEqual([
    'VARIABLES_NOT_FOUND',
    'VARIABLES_MALFORMED',
    'LIMIT_EXCEEDED',
    'VARIABLES_MALFORMED',
  ]);
});

test('rollback and undeploy work when a file of variables is gone', async () => {
  const box = templateBox("[{ file: 'v.json' }]", '${v}', { 'v.json': '{"v":1}' });
  await box.deploy();
  await box.deploy('deploy', '-P', 'v=2');
  rmSync(box.path('v.json'));
  await box.deploy('rollback');
  expect(box.read('out/app.conf')).toBe('1');
  await box.deploy('undeploy');
  expect(box.exists('out/app.conf')).toBe(false);
});

test('deploy variables shows values, their layers, and what differs between environments', async () => {
  const box = example();
  const shown = async (...args) => (await box.run(['variables', '--environment', 'production', ...args])).stdout;
  expect(await shown('--host', 'app2')).toBe(
    [
      'db.host     db1              ./production.properties:2, when environment production',
      'db.url      jdbc://db1/shop  variables[0]',
      'heap        1g               variables[0]',
      'heap (web)  4g               variables[3], when host app2 and component web\n',
    ].join('\n'),
  );
  expect(await shown('db.host', '-P', 'db.host=x')).toBe(
    [
      'db.host = x',
      '  from -P',
      '  overrides ./production.properties:2, when environment production: db1',
      '  overrides variables[0]: localhost\n',
    ].join('\n'),
  );
  const { variables } = JSON.parse(await shown('--compare', 'test', '--host-type', 'web', '--json'));
  expect(variables.map(({ name, state, first, second }) => [name, state, first.value, second.value])).toEqual([
    ['db.host', 'different', 'db1', 'db2'],
    ['db.url', 'different', 'jdbc://db1/shop', 'jdbc://db2/shop'],
    ['heap', 'same', '1g', '1g'],
  ]);
  expect(await errorsOf(box, ['variables', 'haep'])).toMatchObject([{ code: 'VARIABLE_MISSING' }]);
});

test('deploy render keeps the local directory, the share and other places apart', async () => {
  const box = sandbox({
    'deploy.config.ts': config("components: { web: './web' }, target: { localDirectory: 'l', shareDirectory: 's' }"),
    'web/deploy.config.ts': component(`for (const into of ['.', d.target.share(), '../etc'])
      d.files.add('f' + d.files.names.length, { content: { a: '' }, into });`),
  });
  await box.deploy('render', '--out', 'r');
  expect(Object.keys(box.tree('r')).sort()).toEqual([`_elsewhere${box.path('etc/a')}`, 'local/a', 'share/a']);
});

test('deploy render writes the filtered files privately, and touches neither target nor state', async () => {
  const box = example();
  box.write({
    'web/deploy.config.ts': component(`d.files.add('conf', { from: './conf', into: 'conf' });
      d.filters.template('conf', { include: 'conf/*.conf' });`),
    'web/conf/plain.txt': 'not filtered',
  });
  await box.deploy('render', '--environment', 'production', '--out', 'r');
  expect(box.tree('r', { modes: true })).toEqual({
    'conf/': expect.stringMatching(/^0?700/),
    'conf/app.conf': expect.stringMatching(/^0?600 jdbc:\/\/db1\/shop 1g none$/),
  });
  expect([box.exists('out'), box.exists('.deploy')]).toEqual([false, false]);
  expect(await errorsOf(box, ['render', '--out', 'web'])).toMatchObject([{ code: 'OUTPUT_NOT_EMPTY' }]);
  expect(await errorsOf(box, ['render', '--out', 'out/r'])).toMatchObject([{ code: 'UNSAFE_TARGET' }]);
  await box.deploy('render', '--out', 'r', '--overwrite');
  expect(box.read('r/conf/app.conf')).toBe('jdbc://localhost/shop 1g none');
});

test('the environment, host, host type and target directories are variables', async () => {
  const names = ['environment:-none', 'host', 'hostType', 'localDirectory', 'shareDirectory'];
  const box = templateBox(
    "[{ values: { log: '${stowline.localDirectory}/log' } }]",
    names.map((name) => `\${stowline.${name}}`).join(' '),
  );
  await box.deploy('deploy', '--host', 'app2');
  expect(box.read('out/app.conf')).toBe(`none app2 all ${box.path('out')} ${box.path('out')}`);
  const { json } = await box.deploy('variables', '--environment', 'test');
  expect(json.variables).toMatchObject([{ name: 'log', value: box.path('out/log') }]);
  expect(json.builtIn[0]).toMatchObject({ name: 'stowline.environment', value: 'test' });
});
