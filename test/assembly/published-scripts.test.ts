import { component, config, errorsOf, sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';
import { publication } from './support';

test('a published script deploys what it did from its folder', async () => {
  const box = sandbox({
    'shared/names.ts': "import { first } from './first'; export const into = first + '-dir';",
    'shared/first.ts': "export const first = 'shared';",
    'web/publish.config.ts': publication('web:1', "scriptFiles: ['extra/**']"),
    'web/deploy.config.ts': component(
      `d.files.add('conf', { from: './conf', into });
      d.files.add('several', { from: ['one.txt', archive("./tools.zip")], into: './unrelated' });
      if (project.environment) d.files.add('env', { from: \`./env-\${project.environment}\`, into: 'env' });
      d.files.add('computed', { from: ['ex', 'tra'].join(''), into: 'extra' });
      const { late } = await import('./lib/late');
      d.files.add('read', { content: { late, key: data.key, read: readFileSync(join(import.meta.dirname, 'read.txt')) } });
      d.links.add('up', { path: 'up', target: '../shared' }); /* from: './commented-out' */`,
      `import { readFileSync } from 'node:fs'; import { join } from 'path';
      import { into } from '../shared/names.js'; import data from './data.json';`,
    ),
    'web/lib/late.ts': "export { first as late } from '../../shared/first';",
    'web/data.json': '{ "key": "json" }',
    'web/conf/a/run.sh': { content: 'run', mode: 0o755 },
    'web/one.txt': '1',
    'web/read.txt': 'read',
    'web/tools.zip': zipBytes({ tool: 't' }),
    'web/env-test/e': 'test',
    'web/env-live/e': 'live',
    'web/extra/x': 'x',
    'web/unrelated/password': 'stays behind',
    'folder/deploy.config.ts': config("environment: 'live', components: { web: '../web' }"),
    'module/deploy.config.ts': config(
      "environment: 'live', repositories: [ivy('../repo')], components: { web: 'o:web:1' }",
    ),
  });
  await box.deploy('deploy', '-c', 'folder');
  await box.deploy('publish', 'web', '--to', 'repo');
  box.write({ web: null, shared: null });
  await box.deploy('deploy', '-c', 'module');
  expect(box.tree('module/out', { modes: true })).toEqual(box.tree('folder/out', { modes: true }));
  expect(box.tree('module/out')).toMatchObject({ 'shared-dir/a/run.sh': 'run', 'env/e': 'live', late: 'shared' });
  expect(box.read('repo/o/web/1/deploy-1.zip')).not.toContain('unrelated/password');
});

test('a script that needs nothing is published as it is', async () => {
  const script = component(
    "d.files.add('app', { from: project.artifacts({ type: 'local' }), into: 'docs', content: { a: '../' + 'up', b: '../.' } });",
  );
  const box = sandbox({ 'publish.config.ts': publication('web:1'), 'deploy.config.ts': script, 'docs/a': '' });
  await box.deploy('publish', '.', '--to', 'repo');
  expect(box.read('repo/o/web/1/deploy-1.ts')).toBe(script);
});

test('a script that would not work once published is refused at its line', async () => {
  const from = (source) => component(`\nd.files.add('a', { from: ${source} });`);
  const cases = {
    computed: [from('project.environment'), /computes a path.*live\/a/, { 'live/a': '' }],
    empty: [from("'./conf'"), /empty folder .*conf\/logs/, { 'conf/logs/': '' }],
    link: [from("'./conf'"), /link .*conf\/l /, { 'conf/l': { link: 'x' } }],
    missing: [from("'./conf'"), /conf does not exist/],
    outside: [from("'../link'"), /leaves its folder/],
    package: [component('pad();', "\n\nimport pad from 'left-pad';"), /package 'left-pad'/],
  };
  const box = sandbox({ 'all/z/publish.config.ts': publication('z:1'), 'all/z/deploy.config.ts': config() });
  for (const [name, [script, , more]] of Object.entries(cases)) {
    const files = { 'publish.config.ts': publication(`${name}:1`), 'deploy.config.ts': script, ...more };
    box.write(Object.fromEntries(Object.entries(files).map(([path, content]) => [`all/${name}/${path}`, content])));
  }
  const errors = await errorsOf(box, ['publish', 'all', '--to', 'repo']);
  expect(errors).toMatchObject([
    ...Object.entries(cases).map(([name, [, message]]) => ({
      message: expect.stringMatching(message),
      location: box.path(`all/${name}/deploy.config.ts:3`),
    })),
    { message: expect.stringContaining("operator's config") },
  ]);
  expect(box.exists('repo')).toBe(false);
});
