import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryDirectory } from '../support/temporary';
import { blocksOf, checkout, fileNamedBy, pages, read } from './pages';

/** What a fragment may take for granted, beside the package's exports. */
const context = `
declare const project: import('stowline').Project;
declare const d: import('stowline').Deployment;
declare const balancer: Record<'enable' | 'disable', (host: string) => Promise<void>>;
`;

const config = "defineDeployment({ target: { localDirectory: '.' },";

/** What a fragment of an object stands in, by how it opens. */
const surroundings = [
  [/^(inheritFrom|requires):/, "defineAssembly({ id: 'a:b:1', ", '});'],
  [/^production:/, `${config} fleet: { environments: { `, '} } });'],
  [/^\{ url:/, `${config} variables: [`, '] });'],
  [/^\w+:/, config, '});'],
];

const entries = {
  stowline: Object.keys(require('../../dist/index.js')),
  'stowline/intershop': Object.keys(require('../../dist/intershop.js')),
};

/** An example that names its file must be complete. A fragment gets its surroundings and imports. */
function completed(code: string): string {
  if (fileNamedBy(code)) return code;
  const opening = code.replace(/^\/\/.*\n/, '');
  const [, before = '', after = ''] = surroundings.find(([pattern]) => pattern.test(opening)) ?? [];
  const text = `${before}${code}${after}\nexport {};\n`;
  const isMissing = (name) =>
    new RegExp(`\\b${name}\\b`).test(text) && !new RegExp(`(import \\{[^}]*|const )\\b${name}\\b`).test(text);
  const imports = Object.entries(entries).map(
    ([entry, names]) => `import { ${names.filter(isMissing).join(', ')} } from '${entry}';\n`,
  );
  return text + imports.join('');
}

test('every TypeScript example fits the built types', () => {
  const folder = temporaryDirectory();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(checkout, join(folder, 'node_modules/stowline'));
  const compilerOptions = { target: 'es2023', module: 'preserve', strict: true, noEmit: true, skipLibCheck: true };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  writeFileSync(join(folder, 'context.d.ts'), context);

  // The examples of plugins.md are checked with the example plugin, and would change the types for the others.
  const examples = pages
    .filter((page) => page !== 'docs/plugins.md')
    .flatMap((page) => blocksOf(read(page)).map((block) => ({ ...block, page })))
    .filter(({ language }) => language === 'ts');
  for (const { page, line, code } of examples) {
    for (const [position, file] of code.split(/^(?=\/\/ \S+\.ts\b)/m).entries()) {
      // Padded, so that an error in a block's first file has the page's line number.
      const name = `${page.replaceAll('/', '-')}-${line}-${position}.ts`;
      writeFileSync(join(folder, name), '\n'.repeat(line - 1) + completed(file));
    }
  }

  const tsc = join(checkout, 'node_modules/typescript/bin/tsc');
  const { stdout, status } = spawnSync(process.execPath, [tsc], { cwd: folder, encoding: 'utf8' });
  expect(examples.length).toBeGreaterThan(50);
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});
