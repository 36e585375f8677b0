import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { checkout } from './support/requirements';

/** A folder of core imports only from those on earlier lines. docs/architecture.md says what each is for. */
const flow = [
  ['support'],
  ['api'],
  ['formats', 'archive'],
  ['state'],
  ['filters', 'repository', 'scripts', 'workers'],
  ['config', 'resolve'],
  ['settings'],
  ['model'],
  ['tasks'],
  ['plan'],
  ['apply'],
  ['run'],
  ['services', 'variables', 'assembly', 'explain', 'edits', 'init', 'testing'],
  ['review'],
  ['fleet'],
  ['built-in-plugins'],
  ['installation'],
  ['index'],
];

/** What the built-in plugins use of the engine, beyond `api`, `support` and `formats`. It is not public, and may change. */
const internalInterface = {
  services: [
    'model/declarations',
    'model/named-container',
    'model/task-names',
    'run/evaluate',
    'run/open-state',
    'run/session',
    'state/index-file',
    'state/pending',
    'state/records',
    'state/state-file',
  ],
  variables: [
    'config/load-config',
    'filters/options',
    'filters/text-filter',
    'model/project-node',
    'repository/http/http-client',
    'repository/location',
    'run/evaluate',
    'run/session',
    'state/records',
    'state/state-file',
    'tasks/apply-filters',
    'tasks/collect-desired',
    'tasks/define-tasks',
    'tasks/desired-tree',
    'tasks/schedule',
    'workers/content-source',
  ],
};

function importsIn(packageName) {
  const source = join(checkout, 'packages', packageName, 'src');
  const files = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter((name) =>
    /(?<!\.test)\.ts$/.test(name),
  );
  const folderOf = (path) => relative(source, path).split(sep)[0].replace(/\.ts$/, '');
  return files.flatMap((file) => {
    // Templates of `deploy init` hold imports as text.
    const code = readFileSync(join(source, file), 'utf8').replace(/`(?:[^`\\]|\\.)*\n(?:[^`\\]|\\.)*`;$/gms, '');
    const pattern =
      /(?:(\b(?:import|export) type [^;]*?\bfrom |\btypeof import\()|\bfrom |\bimport\(|\brequire\()'([^']+)'/g;
    return [...code.matchAll(pattern)].map(([, isTypeOnly, specifier]) => ({
      file,
      isTypeOnly,
      specifier,
      module: specifier.startsWith('.') ? join(dirname(file), specifier).replaceAll(sep, '/') : undefined,
      from: folderOf(join(source, file)),
      to: specifier.startsWith('.') ? folderOf(join(source, dirname(file), specifier)) : undefined,
    }));
  });
}

const describeImport = ({ file, specifier }) => `${file} imports ${specifier}`;

test('imports in core follow the flow', () => {
  const rankOf = (folder) => flow.findIndex((line) => line.includes(folder));
  const crossing = importsIn('core').filter(({ from, to }) => to && to !== from && to !== '..');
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

test.each(Object.entries(internalInterface))('%s uses only its named part of the engine', (folder, modules) => {
  const used = importsIn('core').filter(
    ({ from, to }) => from === folder && to && ![folder, 'api', 'support', 'formats'].includes(to),
  );
  expect([...new Set(used.map(({ module }) => module))].sort()).toEqual(modules);
});

test('the commands reach core through at most 12 entries', () => {
  const entries = new Set(
    importsIn('cli')
      .map(({ specifier }) => specifier)
      .filter((name) => name.startsWith('@stowline/')),
  );
  expect([...entries].filter((name) => !name.endsWith('/entry'))).toEqual([]);
  expect(entries.size).toBeLessThanOrEqual(12);
});

// Biome's rule does not follow `import()`.
test.each(['core', 'cli', 'plugins-intershop'])('no cycle in %s hides behind a lazy import', (packageName) => {
  const imports = new Map();
  for (const { file, module, isTypeOnly } of importsIn(packageName)) {
    const name = file.replaceAll(sep, '/').replace(/(\/index)?\.ts$/, '');
    if (module && !isTypeOnly) imports.set(name, [...(imports.get(name) ?? []), module]);
  }
  const finished = new Set();
  const cycles = [];
  const visit = (name, trail) => {
    if (trail.includes(name)) return cycles.push([...trail.slice(trail.indexOf(name)), name].join(' → '));
    if (finished.has(name)) return;
    for (const next of imports.get(name) ?? []) visit(next, [...trail, name]);
    finished.add(name);
  };
  for (const name of imports.keys()) visit(name, []);
  expect(finished.size).toBeGreaterThan(50);
  expect(cycles).toEqual([]);
});
