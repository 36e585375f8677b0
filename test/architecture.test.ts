import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { checkout } from './support/requirements';

/** A folder of core imports only from those on earlier lines. docs/architecture.md says what each is for. */
const flow = [
  ['support'],
  ['api'],
  ['formats', 'archive', 'state'],
  ['filters', 'repository', 'scripts', 'workers'],
  ['config', 'resolve'],
  ['settings'],
  ['model'],
  ['tasks'],
  ['plan'],
  ['apply'],
  ['run'],
  ['services', 'variables', 'assembly', 'explain', 'edits', 'init', 'testing'],
  ['fleet'],
  ['index'],
];

/** Names the features' plugins, which know only the public API, to the code that starts a run. */
const seam = 'built-in-plugins';

function importsIn(packageName) {
  const source = join(checkout, 'packages', packageName, 'src');
  const files = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter((name) =>
    /(?<!\.test)\.ts$/.test(name),
  );
  const folderOf = (path) => relative(source, path).split(sep)[0].replace(/\.ts$/, '');
  return files.flatMap((file) => {
    // Templates of `deploy init` hold imports as text.
    const code = readFileSync(join(source, file), 'utf8').replace(/`(?:[^`\\]|\\.)*\n(?:[^`\\]|\\.)*`;$/gms, '');
    return [...code.matchAll(/(?:\bfrom |\bimport\(|\brequire\()'([^']+)'/g)].map(([, specifier]) => ({
      file,
      specifier,
      from: folderOf(join(source, file)),
      to: specifier.startsWith('.') ? folderOf(join(source, dirname(file), specifier)) : undefined,
    }));
  });
}

const describeImport = ({ file, specifier }) => `${file} imports ${specifier}`;

test('imports in core follow the flow', () => {
  const rankOf = (folder) => flow.findIndex((line) => line.includes(folder));
  const crossing = importsIn('core').filter(
    ({ from, to }) => to && to !== from && to !== '..' && ![from, to].includes(seam),
  );
  expect(crossing.length).toBeGreaterThan(500);
  expect(crossing.filter(({ from, to }) => rankOf(to) < 0 || rankOf(to) >= rankOf(from)).map(describeImport)).toEqual(
    [],
  );
});

test('core imports no other package of ours', () => {
  const outward = importsIn('core').filter(({ specifier }) => /^@stowline|\/(cli|plugins-intershop)\//.test(specifier));
  expect(outward.map(describeImport)).toEqual([]);
});

test('the Intershop plugins import nothing of core but its public entry', () => {
  const ofCore = importsIn('plugins-intershop').filter(
    ({ specifier, to }) => specifier.includes('stowline') || to === '..',
  );
  expect([...new Set(ofCore.map(({ specifier }) => specifier))]).toEqual(['stowline']);
});
