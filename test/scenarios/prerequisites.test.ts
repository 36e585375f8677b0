import { config, sandbox } from '../support/scenario';
import { problem, refused } from './support';

const built = config(
  `plugins: [{ name: 'restart', steps: ({ changes }) => changes.length === 0 ? [] : [{ phase: 'after', description: 'restart', run() {} }] }],
  configure(project) {
    project.deployment((d) => d.files.add('app', { from: './build' }));
    project.tasks.add('build', { action() {
      if (project.properties.v === 'none') return;
      rmSync('build', { recursive: true, force: true });
      mkdirSync('build');
      writeFileSync('build/chunk-' + project.properties.v, 'x');
    } });
    project.tasks.get('deployAppFiles').dependsOn('build');
  }`,
  "import { mkdirSync, rmSync, writeFileSync } from 'node:fs';",
);

test('what a task builds is deployed in the same run, with the steps that it calls for', async () => {
  const box = sandbox({ 'deploy.config.ts': built });
  expect((await box.deploy('plan')).json.warnings).toEqual([
    expect.stringContaining('lacks the files of :deployAppFiles'),
  ]);
  for (const version of [1, 2]) {
    const { steps, warnings } = (await box.deploy('deploy', '-P', `v=${version}`)).json;
    expect([steps.map(({ description }) => description), warnings]).toEqual([['task :build', 'restart'], []]);
    expect(box.tree('out')).toEqual({ [`chunk-${version}`]: 'x' });
  }
  box.write({ build: null });
  expect((await box.deploy('plan')).json.changes).toEqual([]);
  expect(await refused(box, 'deploy', '-P', 'v=none')).toEqual([problem('SOURCE_NOT_FOUND')]);
});

test.each([
  "d.files.add('a', { content: Promise.resolve({ a: '1' }) })",
  "d.files.add('a', { content: new Map([['a', '1']]) })",
  "d.files.add('a', { content: { a: '1' }, rename: new Map([['a', 'b']]) })",
  "d.files.add('a', { from: './src', rename: async (name) => name })",
  "d.files.add('a', { from: './src', exclude: async () => false })",
  "d.files.add('a', { from: Promise.resolve('./src') })",
  "d.files.add('a', { from: new Set(['./src']) })",
  "d.files.add('a', Promise.resolve({ from: './src' }))",
  "d.files.add('a', { from: './src', replaces: true, winsOver: [Promise.resolve(':b')] })",
  "d.filters.overrideProperties('p', Promise.resolve({ include: '**', properties: {} }))",
  "d.filters.replacePlaceholders('p', { include: '**', placeholders: Promise.resolve({}) })",
  "d.actions.afterDeploy('x', { command: 'true', env: new Map([['A', '1']]) })",
  "d.resources.add('r', { type: { name: 'r' }, spec: { list: new Set([1]) } })",
  "project.tasks.add('t', { dependsOn: [Promise.resolve('deploy')] })",
  "project.tasks.add('t', { enabled: Promise.resolve(false) })",
  'project.artifacts({ matching: Promise.resolve(() => true) })',
])('a value of the wrong shape is refused: %s', async (line) => {
  const box = sandbox({
    'deploy.config.ts': config(`configure(project) { project.deployment((d) => { ${line}; }); }`),
    'src/a': '1',
    'out/': {},
  });
  expect((await refused(box))[0].code).toMatch(/^(INVALID_|UNKNOWN_OPTION|UNSAFE_PATH|MISSING_OPTION)/);
});
