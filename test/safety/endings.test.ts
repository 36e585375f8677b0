import { sandbox } from '../support/scenario';
import { litterIn } from './support';

// A service in miniature, a finalizer, and a task that ends the run in the way that `-P end=…` names.
const config = `import { appendFileSync } from 'node:fs';
import { defineDeployment } from 'stowline';
const note = (text) => appendFileSync('events', text + ' ');
const never = () => new Promise(() => {});
const endings = {
  throw() { throw new Error('thrown'); },
  rejection() { Promise.reject(new Error('stray')); },
  timer() { setTimeout(() => { throw new Error('stray'); }); setInterval(() => {}, 50); return never(); },
  exit() { process.exit(0); },
  caughtExit() { try { process.exit(0); } catch {} },
  laterExit() { setTimeout(() => process.exit(0)); return never(); },
  stall: never,
  signal: ({ signal }) => new Promise((resolve) => {
    const timer = setInterval(() => {}, 50);
    signal.addEventListener('abort', () => resolve(clearInterval(timer)));
    process.kill(process.pid, 'SIGTERM');
  }),
};
export default defineDeployment(({ properties: { end, when, v = '1' } }) => ({
  target: { localDirectory: './out' },
  plugins: [{ name: 'service', steps: (run) => [
    { phase: 'before', description: 'stop', run: () => note('stop') },
    { phase: 'before', description: 'early', run: (context) => when === 'early' && !run.reverting && endings[end](context) },
    { phase: 'after', description: 'migrate', revertOnFailure: true, run: (context) => when === 'late' && !run.reverting && endings[end](context) },
    { phase: 'after', description: 'start', revertOnFailure: true, run: () => note('start') },
    { phase: 'error', description: 'alarm', run: ({ signal }) => note(signal.aborted ? 'aborted' : 'alarm') },
  ] }],
  configure(project) {
    if (when === 'script') return endings[end]();
    project.deployment((d) => d.files.add('app', { content: Object.fromEntries(
      Array.from({ length: end === 'stall' ? 700 : 1 }, (_, n) => [n, v])) }));
    project.tasks.add('tidy', { action: () => note('tidy') });
    project.tasks.add('prepare', { finalizedBy: 'tidy', action() {} });
    project.tasks.get('deploy').dependsOn('prepare');
    project.tasks.get('tidy').mustRunAfter('deployFiles');
  },
}));`;

const codes = {
  throw: 'SCRIPT_FAILED',
  rejection: 'SCRIPT_FAILED',
  timer: 'SCRIPT_FAILED',
  exit: 'SCRIPT_EXITED',
  caughtExit: 'SCRIPT_EXITED',
  laterExit: 'SCRIPT_EXITED',
  stall: 'SCRIPT_STALLED',
  signal: 'INTERRUPTED',
};

async function endedBy(end, when) {
  const box = sandbox({ 'deploy.config.ts': config });
  await box.deploy('deploy', '--no-sync');
  box.write({ events: '' });
  const { exitCode, json } = await box.run([
    'deploy',
    '--json',
    '--no-sync',
    '-Pv=2',
    `-Pend=${end}`,
    `-Pwhen=${when}`,
  ]);
  expect([exitCode, json.errors[0].code]).toEqual([end === 'signal' ? 130 : 1, codes[end]]);
  expect([box.tree('out'), litterIn(box)]).toEqual([{ 0: '1' }, []]);
  return { box, errors: json.errors };
}

describe.each(Object.keys(codes))('a run that ends by %s', (end) => {
  test('before the files change runs its finalizer and error step', async () => {
    const { box } = await endedBy(end, 'early');
    expect(box.read('events')).toBe('stop tidy alarm ');
  });

  test('between the files and the start is rolled back, and the service starts again', async () => {
    const { box, errors } = await endedBy(end, 'late');
    expect(box.read('events')).toBe('stop stop start tidy alarm ');
    expect(errors[1].code).toBe('ROLLED_BACK');
    expect((await box.deploy('history')).json.runs).toMatchObject([
      { outcome: 'passed' },
      { outcome: 'reverted', error: { code: codes[end] } },
    ]);
  });
});

test.each(['rejection', 'exit', 'caughtExit', 'stall'])('a script that ends by %s frees the lock', async (end) => {
  expect((await endedBy(end, 'script')).box.read('events')).toBe('');
});

test("the error of a script's process.exit points at its line, under any command", async () => {
  const box = sandbox({ 'deploy.config.ts': '\nprocess.exit(0);' });
  const { exitCode, json } = await box.run(['tasks', '--json']);
  expect([exitCode, json.errors]).toMatchObject([
    1,
    [{ code: 'SCRIPT_EXITED', location: box.path('deploy.config.ts:2') }],
  ]);
});
