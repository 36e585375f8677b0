import { component, config, under } from '../support/scenario';
import { allFiles, app, converge, installation, problem, refused, release } from './support';

const npmPackage = (name, manifest, files) =>
  under(`node_modules/${name}`, { 'package.json': JSON.stringify({ name, ...manifest }), ...files });

test('a script imports files, JSON and packages, and may await', async () => {
  const box = installation({
    ...app(''),
    'app/deploy.config.ts': `#!/usr/bin/env node
      import { basename } from 'path';
      import type { Project } from 'stowline';
      import { late } from './late.js';
      import folder from './folder';
      import data from './data.json' with { type: 'json' };
      import common from 'common';
      import modern, { named } from 'modern';
      import { awaited } from 'awaiting';
      import { plugin } from 'plugin';
      enum Level { High = 'enum' }
      const computed = (await import('./env/' + 'prod.ts')).default;
      if (process.env.NEVER) await import('./explodes');
      const content = { late, folder, json: data.key, common: common(), modern, named, awaited, plugin: plugin.name, computed,
        level: Level.High, meta: basename(import.meta.dirname) + import.meta.url.slice(0, 5), required: require('./folder').default };
      export default (project: Project) => project.deployment((d) => d.files.add('main', { content }));`,
    ...under('app', {
      'late.ts': `export const late = await Promise.resolve('late');`,
      'folder/index.ts': `export default 'folder' as string;`,
      'data.json': '\uFEFF{ "key": "json" }',
      'env/prod.ts': `export default 'computed' as string;`,
      'explodes.ts': `console.error('ran');`,
    }),
    ...npmPackage('common', {}, { 'index.js': `module.exports = () => 'common';` }),
    ...npmPackage(
      'modern',
      { type: 'module', exports: { import: './m.js' } },
      { 'm.js': `export default 'modern'; export const named = 'named';` },
    ),
    ...npmPackage('awaiting', { type: 'module', main: 'm.js' }, { 'm.js': `export const awaited = await 'awaited';` }),
    ...npmPackage(
      'plugin',
      { peerDependencies: { stowline: '*' } },
      { 'index.js': `exports.plugin = require('stowline').definePlugin({ name: 'plugin' });` },
    ),
  });
  const { tree, stderr } = await converge(box);
  const names = ['late', 'folder', 'json', 'common', 'modern', 'named', 'awaited', 'plugin', 'computed'];
  expect(tree).toEqual({
    ...Object.fromEntries(names.map((name) => [name, name])),
    level: 'enum',
    meta: 'appfile:',
    required: 'folder',
  });
  expect(stderr).toBe('');
});

test('code inside a string or comment is only text', async () => {
  const text = `var _x = require('./server.js'); log(import.meta.url); await import('./server.js');`;
  const box = installation({
    ...app(
      `/* require('./server.js') */ d.files.add('main', { content: { a: ${JSON.stringify(text)}, b: \`${text}\${typeof import.meta}\` } });`,
    ),
    'app/server.js': `console.error('the server ran');`,
  });
  expect(await converge(box)).toMatchObject({ tree: { a: text, b: `${text}object` }, stderr: '' });
});

test.each([
  ['a byte-order mark and CRLF', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
  ['Latin-1', (text) => Buffer.from(text, 'latin1')],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
])('a config and a script with %s give the same result', async (_, save) => {
  const files = app("d.files.add('main', { content: { a: `é\n` } });");
  const box = installation(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, save(text)])));
  expect((await converge(box)).tree).toEqual({ a: 'é\n' });
});

test.each([
  ['d.files.add(;', 'SCRIPT_SYNTAX', ''],
  ['let twice; let twice;', 'SCRIPT_SYNTAX', 'twice'],
  [`d.file.add('x', {});`, 'SCRIPT_FAILED', ''],
  [`d.files.add('x', { form: './files' });`, 'UNKNOWN_OPTION', "Did you mean 'from'?"],
  [`d.files.add({ from: './files' });`, 'INVALID_NAME', ''],
  [`d.files.get('mian');`, 'UNKNOWN_NAME', "Did you mean 'main'?"],
  [allFiles, 'DUPLICATE_NAME', 'deploy.config.ts:2'],
  [`d.files.add('x', { from: './files', mode: 755 });`, 'INVALID_MODE', '0o750'],
  [`d.files.add('x', { from: './files', include: [/a/] });`, 'INVALID_OPTION', 'no pattern'],
  [`d.files.add('x', { from: archive('./a.zip', { strip: -1 }) });`, 'INVALID_OPTION', 'strip'],
  [`d.files.add('x', { content: { b: () => undefined } });`, 'INVALID_OPTION', "content of 'b'"],
  [`d.files.add('x', { from: './files', rename: () => '../b' });`, 'UNSAFE_PATH', '../b'],
  [`d.directories.add('x', { path: 'a\\0b' });`, 'INVALID_OPTION', 'NUL'],
  [`d.links.add('x', { path: 'l', target: '' });`, 'INVALID_OPTION', 'empty target'],
  [`d.filters.editLines('x', { include: (p) => p.nope(), action: (l) => l });`, 'SCRIPT_FAILED', 'nope'],
  [`d.filters.editLines('x', { action: (l) => l.nope() });`, 'SCRIPT_FAILED', 'out/a'],
  [
    `Promise.reject(new Error('stray')); await new Promise((done) => setTimeout(done, 5000));`,
    'SCRIPT_FAILED',
    'stray',
  ],
])('%s is an error with file and line', async (mistake, code, text) => {
  const [error, ...others] = await refused(
    installation({ ...app(`${allFiles}\n${mistake}\n`), ...release({ a: '1' }) }),
  );
  expect([error, others]).toMatchObject([{ code, location: 'app/deploy.config.ts:3' }, []]);
  expect(`${error.message} ${error.hint}`).toContain(text);
});

test.each([
  [
    'a missing import',
    { 'app/deploy.config.ts': component('x();', `\nimport x from './x';`) },
    problem('IMPORT_NOT_FOUND', './x', 'app/deploy.config.ts:2'),
  ],
  [
    'a mistyped import',
    { 'app/deploy.config.ts': component('arkive();', `import { arkive } from 'stowline';`) },
    problem('UNKNOWN_IMPORT', 'arkive'),
  ],
  [
    'a mistake in an imported file',
    {
      'app/deploy.config.ts': component('x();', `import x from './x';`),
      'app/x.ts': `\n\n\nexport default () => null.y;`,
    },
    problem('SCRIPT_FAILED', '', 'app/x.ts:4'),
  ],
  ['a thrown string', app(`throw 'bare';`), problem('SCRIPT_FAILED', 'bare', 'app/deploy.config.ts:2')],
  [
    'faulty JSON',
    { 'app/deploy.config.ts': `import './x.json';`, 'app/x.json': '{\n"a": 1,\n}' },
    problem('SCRIPT_SYNTAX', 'JSON', 'app/x.json:3'),
  ],
  ['a promise that never settles', app('await new Promise(() => {});'), problem('SCRIPT_STALLED')],
  ['a script with no default export', { 'app/deploy.config.ts': '' }, problem('NOT_A_COMPONENT')],
  ["a component's script as the config", { 'deploy.config.ts': component('') }, problem('NOT_A_DEPLOYMENT')],
  ['a typo in the config', { 'deploy.config.ts': config('componets: {}') }, problem('UNKNOWN_OPTION', 'componets')],
])('%s is explained', async (_, files, expected) => {
  expect(await refused(installation({ ...app(''), ...files }))).toEqual([expected]);
});

test('all missing components are reported together', async () => {
  const box = installation({ 'deploy.config.ts': config(`components: { a: './a', b: './b' }`) });
  expect(await refused(box)).toEqual([problem('SCRIPT_NOT_FOUND', "'a'"), problem('SCRIPT_NOT_FOUND', "'b'")]);
});

test('a timer that a script leaves running does not keep the command alive', async () => {
  expect((await installation(app('setInterval(() => {}, 100);')).run(['deploy'])).exitCode).toBe(0);
});
