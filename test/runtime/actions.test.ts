import { needs } from '../support/requirements';
import { codes, installation, isAlive, rootConfig } from './support';

const moments = ['beforeDeploy', 'afterDeploy', 'beforeUndeploy', 'afterUndeploy', 'onError'];
const actions = (name) =>
  moments.map((moment) => `d.actions.${moment}('${moment}', { command: note('${moment} ${name}') });`).join('\n');
const files = (name, version = 1) => `d.files.add('app', { content: { ${name}: '${version}' } });`;

needs('/proc/self/stat').describe('actions', () => {
  test('run in assembly order for what changed, reversed for removal, and never in a plan', async () => {
    const part = (name, version) => files(name, version) + actions(name);
    const box = installation({ a: part('a'), b: part('b'), c: part('c') }, { root: actions('root') });
    const { stdout } = await box.run(['plan']);
    expect(stdout).toMatch(/before: action :beforeDeploy\n +command: .*\nbefore: action :a:beforeDeploy\n/);
    expect(stdout).toContain('on error: action :a:onError');
    expect(box.events()).toEqual([]);

    const around = (verb, names) => [
      ...['root', ...names].map((name) => `before${verb} ${name}`),
      ...[...names, 'root'].map((name) => `after${verb} ${name}`),
    ];
    await box.deploy();
    expect(box.events()).toEqual(around('Deploy', ['a', 'b', 'c']));
    expect((await box.deploy()).json).toMatchObject({ changes: [], steps: [] });
    box.change('b', part('b', 2));
    await box.deploy();
    expect(box.events()).toEqual(around('Deploy', ['b']));

    box.change('a', `${part('a')} d.actions.afterDeploy('new', { command: note('new') });`);
    await box.deploy();
    expect(box.events()).toEqual(['new']);

    box.write({ 'deploy.config.ts': rootConfig(['a', 'b'], actions('root')), c: null });
    await box.deploy();
    expect(box.events()).toEqual(['beforeDeploy root', 'beforeUndeploy c', 'afterUndeploy c', 'afterDeploy root']);

    box.write({ 'deploy.config.ts': 'broken(', a: null, b: null });
    await box.deploy('undeploy');
    expect(box.events()).toEqual(around('Undeploy', ['b', 'a']));
  });

  test('take input that holds a NUL', async () => {
    const box = installation({
      a: `${files('a')} d.actions.afterDeploy('split', { command: ['sh', '-c', 'xargs -0 echo > words'], input: 'a\\0b' });`,
    });
    await box.deploy();
    expect(box.read('out/words')).toBe('a b\n');
  });

  test('get their directory, environment, input and arguments as given', async () => {
    const box = installation({
      web: `${files('a')} d.directories.add('work', { path: 'my $work' });
        d.actions.beforeDeploy('early', { command: 'ls -A; touch dropped' });
        d.actions.afterDeploy('command', {
          command: ['sh', '-c', 'printf "%s|" "$PWD" "$N" "$(cat)" "$1"', 'sh', '$HOME; "x" *'], cwd: 'my $work', env: { N: 4 }, input: 'in' });
        d.actions.afterDeploy('function', { env: { N: true }, run: ({ cwd, env, changes, print }) => print([cwd, env.N, changes.length > 0].join()) });`,
    });
    const { stderr, json } = await box.deploy();
    expect(stderr).toContain(
      `Step: action :web:early\nStep: action :web:command\n  ${box.path('out/my $work')}|4|in|$HOME; "x" *|\n`,
    );
    expect(json.output).toEqual([`${box.path('out')},true,true`]);
    expect(box.exists('dropped')).toBe(false);
  });

  test.each([
    ['an exit code', "command: 'echo why >&2; exit 4'", 'exited with 4.\n  | why'],
    [
      'a text in the output',
      "command: 'echo ORA-1 [x]', failOn: '[x]'",
      'printed a line that matches /\\[x\\]/.\n  | ORA-1 [x]',
    ],
    ['a pattern in an unfinished line', "command: 'printf Error >&2', failOn: [/^error$/gi]", 'matches /^error$/i'],
    ['a missing program', "command: ['./nothing']", 'could not be run: spawn ./nothing ENOENT'],
    ['a missing directory', "command: 'true', cwd: 'nowhere'", 'there is no directory'],
    ['a function that throws', "run() { throw new Error('no way'); }", 'failed: no way'],
    ['a function that prints a pattern', "run: ({ print }) => print('bad'), failOn: 'bad'", 'matches /bad/'],
    ['a function that takes too long', 'run: () => new Promise(() => {}), timeout: 0.1', 'did not end within 0.1 s'],
  ])('fail by %s, and then nothing is written', async (_, options, message) => {
    const box = installation({
      web: `${files('a')} d.actions.beforeDeploy('try', { ${options} }); d.actions.onError('tell', { command: note('told') });`,
    });
    expect(await box.errors()).toMatchObject([{ message: expect.stringContaining(message) }]);
    expect(box.events()).toEqual(['told']);
    expect(box.exists('out')).toBe(false);
  });

  test('a time-out ends all that the command started, and a background process is not waited for', async () => {
    const background = `'sleep 100 & echo $! >>' + box + '/pids'`;
    const box = installation({
      web: `d.actions.beforeDeploy('leaves', { command: ${background} });
        d.actions.beforeDeploy('hangs', { command: ${background} + '; wait', timeout: 0.5 });`,
    });
    expect(await box.errors()).toMatchObject([
      { code: 'ACTION_FAILED', message: 'The action :web:hangs did not end within 0.5 s.' },
    ]);
    expect(box.read('pids').trim().split('\n').map(isAlive)).toEqual([true, false]);
  });

  test("a failed afterDeploy rolls back, and runs the earlier version's commands but not the new one's functions", async () => {
    const version = (number, more = '') => `${files('a', number)} ${actions(number)} ${more}
      d.actions.afterDeploy('function', { run: ({ print }) => print('function ${number}') });`;
    const box = installation({ web: version(1) });
    await box.deploy();
    box.events();
    box.change('web', version(2, "d.actions.afterDeploy('migrate', { command: 'false' });"));
    const { json } = await box.run(['deploy', '--json']);
    expect(codes(json.errors)).toEqual(['ACTION_FAILED', 'ROLLED_BACK']);
    expect(json.output).toBeUndefined();
    expect(json.warnings).toEqual([expect.stringContaining(':web:function is left out')]);
    expect(box.events()).toEqual(['beforeDeploy 2', 'afterDeploy 2', 'afterDeploy 1', 'onError 2']);
    expect(box.read('out/a')).toBe('1');
  });
});
