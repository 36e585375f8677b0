import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeState, readStateValue } from '@stowline/core/state/state-file';
import { config, errorsOf } from '../support/scenario';
import { nodeExe, toWindows, underWine, windowsSandbox } from './wine';

const { test } = underWine;
const patience = 240_000;

const release = (body, content = {}) => ({
  'deploy.config.ts': config(`configure(project) { project.deployment((d) => { const node = process.execPath;
    d.files.add('app', { content: ${JSON.stringify({ 'tree.js': tree, ...content })} }); ${body} }); }`),
});

/** Starts a chain of children that nothing ties to their parents. Each ends by itself in the end, should a test fail. */
const tree = `const [mark, depth] = process.argv.slice(2);
if (depth > 0) require('child_process').spawn(process.execPath, [__filename, mark, depth - 1], { detached: true, stdio: 'ignore' }).unref();
else require('fs').writeFileSync('../up', '');
console.log('version', process.env.version);
setTimeout(() => {}, 120000);`;

/** As Linux sees them, which takes nothing on trust from the code under test. */
function processesWith(text) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(text);
    } catch {
      return false;
    }
  });
}

async function until(condition) {
  for (let tries = 0; tries < 600 && !condition(); tries++) await sleep(50);
  expect(condition()).toBe(true);
}

const marks = [];
function markOf(box) {
  marks.push(`mark${box.directory.replace(/\W/g, '')}`);
  return marks.at(-1);
}

afterAll(() => {
  for (const pid of new Set(marks.flatMap(processesWith))) process.kill(Number(pid), 'SIGKILL');
});

test(
  'a foreground executable outlives the run, is restarted and rolled back, and stops with all that it started',
  async () => {
    const box = windowsSandbox();
    const mark = markOf(box);
    const version = (number, more = '') =>
      release(`d.executables.add('app', { command: ['run'], env: { VERSION: ${number}, NODE: node } }); ${more}`, {
        'run.cmd': `@"%NODE%" tree.js ${mark} 1\r\n`,
      });
    box.write(version(1));
    await box.deploy();
    await until(() => box.exists('up'));
    const first = processesWith(mark);
    expect(first).toHaveLength(2);
    expect((await box.deploy()).json.changes).toEqual([]);

    box.write(version(2, "d.healthChecks.command('ok', { command: 'exit 3', retries: 0, timeout: 30 });"));
    expect(await errorsOf(box, ['deploy'])).toMatchObject([{ code: 'HEALTH_CHECK_FAILED' }, { code: 'ROLLED_BACK' }]);
    expect(processesWith(mark).filter((pid) => first.includes(pid))).toEqual([]);
    await until(() => box.read('.deploy/logs/app.log').endsWith('version 1\n'));
    expect((await box.run(['logs'])).stdout).toMatch(/^version 1\n(version 2\n)?version 1\n$/);
    expect((await box.deploy('status')).json.executables).toMatchObject([{ state: 'running' }]);

    await box.deploy('undeploy');
    expect(processesWith(mark)).toEqual([]);
  },
  patience,
);

test(
  'a record whose pid has gone to another process neither counts as running nor gets that one killed',
  async () => {
    const box = windowsSandbox();
    const script =
      "for (let n = 0; n < 9; n++) setTimeout(console.log, n * 9, 'x'.repeat(999)); setTimeout(() => {}, 120000)";
    box.write(
      release(`d.executables.add('app', { command: [node, '-e', "${script}", '${markOf(box)}'], logSize: 1024 });`),
    );
    await box.deploy();
    const file = '.deploy/processes/app.jsonl';
    const real = box.read(file);
    const format = { name: 'process', version: 1 };
    const record = readStateValue(box.path(file), format);
    const earlier = { ...record, process: { ...record.process, token: 'of an earlier boot' } };
    box.write({ [file]: Buffer.concat([...encodeState(format, [earlier])].map((part) => Buffer.from(part))) });
    expect((await box.deploy('stop')).json.executables).toMatchObject([{ changed: false }]);
    expect(processesWith(markOf(box))).toHaveLength(1);
    await until(() => box.exists('.deploy/logs/app.log.1'));

    box.write({ [file]: real });
    expect((await box.deploy('stop')).json.executables).toMatchObject([{ changed: true }]);
    expect(processesWith(markOf(box))).toEqual([]);
  },
  patience,
);

test(
  'a program that ends at once fails the run with its output',
  async () => {
    const box = windowsSandbox(
      release(
        "d.executables.add('app', { command: 'echo no licence& exit 7' }); d.healthChecks.command('ok', { command: 'exit 1' });",
      ),
    );
    const [{ message }] = await errorsOf(box, ['deploy']);
    expect(message).toMatch(/(exited with 7|is not running).*no licence/s);
  },
  patience,
);

test.each([
  ['a time-out', 'timeout: 6', 'ACTION_FAILED', []],
  // Wine has no way to press Ctrl-C without a console, so the event that Node makes of it is sent.
  ['Ctrl-C', '', 'INTERRUPTED', ['-r', './press.js']],
])(
  '%s ends all that an action started',
  async (_, option, code, nodeOptions) => {
    const box = windowsSandbox({
      'press.js':
        "const t = setInterval(() => require('fs').existsSync('up') && process.emit('SIGINT', 'SIGINT', clearInterval(t)), 50).unref();",
    });
    const command = `\`"\${node}" tree.js ${markOf(box)} 1\``;
    box.write(release(`d.actions.afterDeploy('hang', { command: ${command}, ${option} });`));
    const { json } = await box.run(['deploy', '--json'], { nodeOptions });
    expect([json.errors[0].code, box.exists('up')]).toEqual([code, true]);
    expect(processesWith(markOf(box))).toEqual([]);
  },
  patience,
);

test(
  'a batch file is found along a PATH in any case, gets its arguments as text, and validates the preview',
  async () => {
    const words = ['a b', 'x&echo no>made', 'say "a&b"', '', 'C:\\end here\\', '(a|b)', '!OS!', 'Büro', 'k=v'];
    const box = windowsSandbox({
      'my tools/show.cmd': `@"${toWindows(nodeExe)}" show.js %*\r\n`,
    });
    const show = `const { argv, env } = process;
      require('fs').writeFileSync(env.RESULT, JSON.stringify([argv.slice(2), env.COLOUR, env.STOWLINE_KEY_PASSWORD, __dirname === env.STOWLINE_STAGED]))`;
    const env = { path: toWindows(box.path('my tools')), colour: 'mine', result: toWindows(box.path('seen')) };
    box.write(
      release(`d.actions.validate('show', ${JSON.stringify({ command: ['show', ...words], env })});`, {
        'show.js': show,
      }),
    );
    const { exitCode, stderr } = await box.run(['deploy'], {
      env: { COLOUR: 'inherited', Stowline_Key_Password: 'hush-hush' },
    });
    expect({ exitCode, stderr }).toMatchObject({ exitCode: 0 });
    expect(JSON.parse(box.read('seen'))).toEqual([words, 'mine', null, true]);
  },
  patience,
);

test.each([
  ["[d.target.local('../a.cmd'), '%OS%']", /take a '%' in it for a variable/],
  ["[d.target.local('../a.cmd'), 'one\\ntwo']", /line break/],
  ["['./start.sh']", /there is no program \.\/start\.sh/],
])(
  '%s is not run as something else',
  async (command, message) => {
    const box = windowsSandbox({
      'a.cmd': '@echo ran>%~dp0ran\r\n',
      ...release(`d.actions.beforeDeploy('a', { command: ${command} });`),
    });
    expect(await errorsOf(box, ['deploy'])).toMatchObject([
      { code: 'ACTION_FAILED', message: expect.stringMatching(message) },
    ]);
    expect(box.exists('ran')).toBe(false);
  },
  patience,
);

test('users and signals are refused in the plan', async () => {
  const box = windowsSandbox(
    release(`d.actions.onError('a', { command: 'exit', user: 'shop' });
    d.executables.add('b', { command: 'exit', autoStart: false, reloadOn: '*', reload: { signal: 'SIGUSR2' }, stopSignal: 'SIGINT' });`),
  );
  expect((await errorsOf(box, ['plan'])).map(({ code, message }) => `${code} ${message}`)).toEqual([
    expect.stringMatching(/^USER_UNAVAILABLE The action .* shop/),
    expect.stringMatching(/^UNSUPPORTED_PLATFORM .*SIGUSR2/),
    expect.stringMatching(/^UNSUPPORTED_PLATFORM .*SIGINT/),
  ]);
});
