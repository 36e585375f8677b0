import { config } from '../support/scenario';
import { converge, installation, problem, refused, target } from './support';

/** `task(name, options)` adds a task that prints its name, and with a `+` if the files are in place. */
const withTasks = (tasks, version = '1') => ({
  'deploy.config.ts': config(`components: { web: './web' }`),
  'web/deploy.config.ts': `import { existsSync } from 'node:fs';
    export default (project) => {
      const task = (name, options) => project.tasks.add(name, { action: ({ print }) => print(name + (existsSync('out/app') ? '+' : '')), ...options });
      ${tasks}
      project.deployment((d) => {
        d.files.add('app', { content: { app: '${version}' } });
        d.files.add('conf', { content: { 'conf${version}': '' } });
        d.links.add('l', { path: 'link', target: 'app' });
        d.directories.add('d', { path: 'log' });
        d.permissions.add('p', { path: 'app', mode: ${version === '1' ? '0o644' : '0o600'} });
      });
    };`,
});
const fails = `action() { throw new Error('boom'); }`;

test('the built-in tasks are listed, and each deploys its own part', async () => {
  const box = installation(withTasks(`task('hello', { description: 'Greets.', enabled: false });`));
  const common = ['deploy', 'deployDirectories', 'deployFiles', 'deployLinks', 'deployPermissions'];
  expect((await box.deploy('tasks')).json.tasks.map(({ path }) => path)).toEqual(
    expect.arrayContaining([
      ...[...common, 'listing', 'undeploy'].map((name) => `:${name}`),
      ...[...common, 'deployAppFiles', 'deployConfFiles', 'hello'].map((name) => `:web:${name}`),
    ]),
  );
  expect((await box.run(['tasks'])).stdout).toMatch(/^:web:hello +Greets\. \(disabled\)$/m);
  expect((await converge(box, 'run', ':web:deployAppFiles')).tree).toEqual({ app: '1' });
  expect((await converge(box, 'run', 'deployLinks', 'web:deployDirectories')).tree).toEqual({
    app: '1',
    link: '-> app',
    'log/': '',
  });
  box.write(withTasks('', '2'));
  await converge(box, 'run', 'deployPermissions');
  expect(target(box, { modes: true }).app).toBe('0600 1');
  await box.deploy('run', 'deploy', 'listing');
  expect(target(box, { modes: true }).app).toBe('0600 2');
  expect(box.read('listing.txt')).toContain('conf2 (:web:deployConfFiles)');
  expect(await refused(box, 'run', 'undeploy', 'deployLinks')).toEqual([problem('TASK_CONFLICT')]);
  expect((await converge(box, 'run', 'undeploy')).tree).toEqual({});
});

test('actions run before or after the files change, and never under plan', async () => {
  const box = installation(
    withTasks(`task('unrelated'); task('drain'); task('stop', { dependsOn: 'drain' });
      task('warm', { mustRunAfter: ['start', 'unrelated'] }); task('start', { dependsOn: 'deployFiles' }); task('report');
      project.tasks.get('deployAppFiles').dependsOn('stop');
      project.tasks.get(':deploy').dependsOn('warm', ':web:start');
      project.tasks.get('deploy').finalizedBy('report');`),
  );
  const plan = await box.deploy('plan');
  expect([plan.json.output, plan.json.steps.length]).toEqual([undefined, 5]);
  expect((await box.deploy()).json.output).toEqual(['drain', 'stop', 'start+', 'warm+', 'report+']);
  expect((await box.deploy('run', 'warm', 'unrelated')).json.output).toEqual(['unrelated+', 'warm+']);
});

test('a disabled task does nothing, and what it deployed stays', async () => {
  const box = installation(withTasks(''));
  await box.deploy();
  const tasks = `project.tasks.get('deployConfFiles').enabled = false; task('first'); task('last');
    task('off', { enabled: false, dependsOn: 'first', finalizedBy: 'last' }); project.tasks.get('deploy').dependsOn('off');`;
  box.write(withTasks(tasks, '2'));
  const { tree, json } = await converge(box);
  expect([tree, json.output]).toEqual([{ app: '2', conf1: '', link: '-> app', 'log/': '' }, ['first+']]);
  box.write(withTasks(`project.tasks.get('deploy').enabled = false;`, '3'));
  expect((await box.deploy()).json.changes).toEqual([]);
});

test('a failure stops the run, but for the finalizers of what has begun', async () => {
  const box = installation(
    withTasks(`task('check', { ${fails}, finalizedBy: 'cleanUp' }); task('cleanUp'); task('never');
      project.tasks.get('deployAppFiles').dependsOn('check').finalizedBy('never');`),
  );
  const { exitCode, json } = await box.run(['deploy', '--json']);
  expect([exitCode, json.output, target(box)]).toEqual([1, ['cleanUp'], {}]);
  expect(json.errors).toEqual([
    problem('SCRIPT_FAILED', "'task :web:check' failed: boom", box.path('web/deploy.config.ts:4')),
  ]);

  box.write(
    withTasks(
      `task('late', { ${fails} }); task('tidy'); project.tasks.get('deployFiles').finalizedBy('late', 'tidy');`,
    ),
  );
  const late = await box.run(['deploy', '--json']);
  expect([late.exitCode, late.json.output, target(box).app]).toEqual([1, ['tidy+'], '1']);
  expect(late.stderr).toContain('The files have been changed');
});

test.each([
  [
    `task('a', { dependsOn: 'b' }); task('b', { dependsOn: 'c' }); task('c', { mustRunAfter: 'a' });`,
    'TASK_CYCLE',
    ':web:a -> :web:b -> :web:c -> :web:a',
  ],
  [`task('a', { dependsOn: 'deployFile' });`, 'UNKNOWN_TASK', ':web:deployFile'],
  [`task('b');`, 'UNKNOWN_TASK', 'no task a'],
  [`task('deployFiles');`, 'DUPLICATE_NAME', ':web:deployFiles'],
  [
    `task('b', { dependsOn: 'deployAppFiles' }); project.tasks.get('deployLinks').dependsOn('b'); task('a', { dependsOn: 'deploy' });`,
    'TASK_BETWEEN_RESOURCES',
    ':web:b',
  ],
])('%s is refused', async (tasks, code, text) => {
  expect(await refused(installation(withTasks(tasks)), 'run', 'a')).toEqual([problem(code, text)]);
});
