import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { checkout } from '../support/requirements';
import { sandbox } from '../support/scenario';

const config = `import { defineDeployment, secret } from 'stowline';
export default defineDeployment(({ properties: { v = '1', end } }) => ({ target: { localDirectory: './out' },
  configure(project) {
    project.deployment((d) => d.files.add('app', { content: { app: v, environment: String(project.environment) } }));
    project.tasks.add('last', { dependsOn: 'deployFiles', async action({ print }) {
      print('printed');
      if (end === 'exit') process.exit(0);
      if (end === 'stray') Promise.reject(new Error('stray ' + secret('hunter2-hunter2')));
      if (end === 'stall') await new Promise(() => {});
      if (end === 'wait') await new Promise((resolve) => setTimeout(resolve, 700));
    } });
    project.tasks.get('deploy').dependsOn('last');
  } }));`;

/** Runs a program that drives the installation, and returns what it passes to `done`. */
function drive(body, box = sandbox({ 'deploy.config.ts': config })) {
  const entry = (name) => JSON.stringify(join(checkout, 'dist', name));
  box.write({
    'drive.mjs': `import { openInstallation } from ${entry('run.js')};
      import { StowlineError } from ${entry('index.js')};
      const open = (properties, more) => openInstallation({ config: './deploy.config.ts', sync: false, properties, ...more });
      const failure = (call) => call.then(() => 'passed', (error) => error instanceof StowlineError && error.problems[0]);
      const done = (value) => console.log(JSON.stringify(value));
      ${body}`,
  });
  const env = { ...process.env, STOWLINE_HOME: box.path('home') };
  const { status, stdout, stderr } = spawnSync(process.execPath, ['drive.mjs'], {
    cwd: box.directory,
    env,
    encoding: 'utf8',
  });
  return { box, status, stderr, value: stdout && JSON.parse(stdout) };
}

test('each call answers what --json prints, and prints nothing', async () => {
  const { box, value, stderr } = drive(`const heard = [];
    const first = await (await open({}, { environment: 'test', reporter: { info: (text) => heard.push(text) } })).deploy();
    await (await open({ v: '2' })).deploy();
    const site = await open();
    const back = await site.rollback();
    done({ first, back, heard, plan: await site.plan(), listing: await site.listing(), history: await site.history(),
      status: await site.status(), undeploy: await site.undeploy({ dryRun: true }) });`);
  expect(stderr).toBe('');
  expect(value).toMatchObject({
    first: { id: 1, output: ['printed'] },
    back: { restores: 1 },
    heard: ['Step: task :last'],
  });
  expect(box.tree('out')).toEqual({ app: '1', environment: 'test' });
  for (const command of ['plan', 'listing', 'history', 'status'])
    expect(value[command]).toEqual((await box.deploy(command)).json);
  expect(value.undeploy).toEqual((await box.deploy('undeploy', '--dry-run')).json);
});

test("a script's exit, stray error or stall is a rejection, and the program goes on", () => {
  const { value, status, stderr } = drive(`const exit = process.exit, all = [];
    for (const end of ['exit', 'stray', 'stall']) all.push(await failure((await open({ end })).deploy()));
    all.push(await failure((await open()).deploy()), await failure(open({}, { enviroment: 'x' })));
    all.push(await failure((await open({}, { signal: AbortSignal.abort() })).deploy()));
    done([...all, process.exit === exit, process.listenerCount('uncaughtException')]);`);
  expect([status, stderr]).toEqual([0, '']);
  expect(value).toMatchObject([
    { code: 'SCRIPT_EXITED' },
    { code: 'SCRIPT_FAILED', message: expect.not.stringContaining('hunter2') },
    { code: 'SCRIPT_STALLED' },
    'passed',
    { code: 'UNKNOWN_OPTION' },
    { code: 'INTERRUPTED' },
    true,
    0,
  ]);
});

test('two calls at once in one program are one writer too', () => {
  const { value } = drive(`const site = await open({ end: 'wait' });
    done(await Promise.all([failure(site.deploy()), failure(site.deploy())]));`);
  expect(value.map((outcome) => outcome.code ?? outcome).sort()).toEqual(['LOCKED', 'passed']);
});

test.each([
  ['process.exit(7)', 7, ''],
  ["Promise.reject(new Error('its own'))", 1, 'its own'],
])("the program's own %s during a run is still its own", (code, expected, text) => {
  const { status, stderr } = drive(`const reporter = { info: () => setTimeout(() => ${code}) };
    await (await open({ end: 'wait' }, { reporter })).deploy();`);
  expect([status, stderr]).toEqual([expected, expect.stringContaining(text)]);
});
