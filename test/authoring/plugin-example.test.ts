import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { execute, tsc } from './support';

const directory = temporaryDirectory();
const plugin = join(directory, 'plugin');

/** From a copy without scripts: npm 10 runs `prepare` whatever it is told, and that would rebuild `dist` under other tests. */
function stage(name, from, contents) {
  const folder = join(directory, name);
  const { scripts, workspaces, ...manifest } = JSON.parse(readFileSync(join(from, 'package.json'), 'utf8'));
  cpSync(join(from, contents), join(folder, contents), { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  return folder;
}

beforeAll(async () => {
  cpSync(join(checkout, 'examples/plugin'), plugin, {
    recursive: true,
    filter: (path) => !path.endsWith('/node_modules'),
  });
  const packages = [
    stage('tool', checkout, 'dist'),
    // The tool's dependencies, so that no registry is needed.
    stage('node-types', join(checkout, 'node_modules/@types/node'), '.'),
    stage('undici-types', join(checkout, 'node_modules/undici-types'), '.'),
  ];
  const npm = (cwd, ...args) => execute(cwd, 'npm', ...args, '--offline', '--cache', join(directory, 'cache'));
  const tarballs = (await npm(directory, 'pack', '--silent', ...packages)).trim().split('\n');
  await npm(plugin, 'install', '--no-save', '--no-audit', ...tarballs.map((name) => join(directory, name)));
});

test("the example plugin's own tests pass against the packed tool", async () => {
  expect(await execute(plugin, 'npm', 'test')).toMatch(/pass 4\n.*fail 0\n/);
});

test('the example and every block in the page on plugins type-check against the packed tool', async () => {
  const page = readFileSync(join(checkout, 'docs/plugins.md'), 'utf8');
  const blocks = [...page.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code);
  mkdirSync(join(plugin, 'src/page'));
  for (const [position, code] of blocks.entries()) writeFileSync(join(plugin, `src/page/${position}.ts`), code);
  expect(await execute(plugin, tsc)).toBe('');

  writeFileSync(join(plugin, 'index.ts'), blocks[0]);
  writeFileSync(join(plugin, 'page.test.mjs'), blocks.at(-1));
  expect(await execute(plugin, process.execPath, '--test', 'page.test.mjs')).toMatch(/pass 1\n.*fail 0\n/);
});
