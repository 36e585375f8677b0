import { needs } from '../support/requirements';
import { codes, installation } from './support';

const withSecret = (block) =>
  `const password = require('stowline').secret(process.env.PASSWORD ?? 'Tr0ub4dor&3'); ${block}`;

describe('runtime declarations', () => {
  test('each mistake is named where it is made', async () => {
    const mistakes = {
      "d.actions.afterDeploy('a', { comand: 'x' })": "has no option 'comand'",
      "d.actions.afterDeploy('a', { command: 'x', run() {} })": "either 'command' or 'run'",
      "d.actions.afterDeploy('a', { command: ['x', 80] })": 'other than text at position 2',
      "d.actions.afterDeploy('a', { command: ' ' })": 'is empty',
      "d.actions.afterDeploy('a', { command: 'x', timeout: 1e9 })": "'timeout' of the action 'a' is 1000000000",
      "d.actions.afterDeploy('a', { command: 'x', env: { A: undefined } })": 'no usable value for A',
      "d.actions.afterDeploy('a', { command: 'x', failOn: {} })": 'no pattern',
      "d.actions.afterDeploy('a', { command: 'db --password=' + password })":
        "'command' of the action 'a' holds a secret",
      "d.actions.remove('a')": "has no action 'a'",
      "d.executables.add('a', { start: 'x', stop: 'y' })": "needs 'status'",
      "d.executables.add('a', { command: 'x', start: 'y' })": "either 'command', or 'start'",
      "d.executables.add('a', { command: ['x', password] })": 'holds a secret',
      "d.executables.add('a', { command: 'x', stopSignal: 'TERM' })": "is 'TERM'",
      "d.executables.add('a', { command: 'x', restartOn: [() => true] })": 'no text',
      "d.healthChecks.http('a', { url: 'localhost:8080' })": 'no HTTP address',
      "d.healthChecks.http('a', { url: 'http://me:you@127.0.0.1/' })": 'holds credentials',
      "d.healthChecks.http('a', { url: 'http://127.0.0.1/?key=' + password })": 'holds a secret',
      "d.healthChecks.http('a', { url: 'http://127.0.0.1/', headers: { A: 'x\\ny' } })": 'cannot be sent',
      "d.healthChecks.tcp('a', { port: 'http' })": "is 'http'",
      "d.healthChecks.tcp('a', { port: 1, retries: -1 })": 'is -1',
      "d.services.systemd('../a', { command: 'x' })": "'serviceName'",
      "d.services.systemd('a', { command: 'x', description: 'one\\nUser=root' })": 'control character',
      "d.services.systemd('a', { command: 'x', env: { P: password } })": "'env' of the service 'a' holds a secret",
      "d.services.systemd('a', { command: 'x', scope: 'user', user: 'me' })": 'set on a user unit',
      "d.services.initd('a', { script: 'x', runLevels: [6] })": 'is [6]',
      "d.services.windows('a', { command: ['x'], startupType: 'auto' })": "is 'auto'",
    };
    const attempts = Object.keys(mistakes).map(
      (line) => `try { ${line}; console.log('accepted'); } catch (error) { console.log(error.message); }`,
    );
    const box = installation({ web: withSecret(attempts.join('\n')) });
    const lines = (await box.run(['plan'])).stdout.split('\n').slice(0, attempts.length);
    expect(lines).toEqual(Object.values(mistakes).map((text) => expect.stringContaining(text)));

    box.change('web', Object.keys(mistakes)[0]);
    expect(await box.errors('plan')).toMatchObject([
      { location: expect.stringMatching(/web\/deploy\.config\.ts:\d+$/) },
    ]);
    box.change(
      'web',
      "d.executables.add('main', { command: 'x' }); d.healthChecks.tcp('a', { port: 1, executable: 'mian' });",
    );
    expect(await box.errors('plan')).toMatchObject([{ code: 'UNKNOWN_NAME', hint: "Did you mean ':web:main'?" }]);
  });

  test("the operator can remove a component's declaration", async () => {
    const box = installation({
      web: "d.actions.afterDeploy('a', { command: note('a') }); d.actions.afterDeploy('b', { command: note('b') });",
    });
    const removal =
      "project.find('web').deployment((d) => d.actions.has('a') && d.actions.remove(d.actions.names[0]));";
    box.write({ 'deploy.config.ts': box.read('deploy.config.ts').replace('configure(project) {', `$& ${removal}`) });
    await box.deploy();
    expect(box.events()).toEqual(['b']);
  });

  test("a program gets no key ring's password, and what it prints of a secret file is never shown", async () => {
    const box = installation({
      web: withSecret(`d.files.add('conf', { content: { conf: password }, secret: true });
        d.actions.afterDeploy('env', { command: note('[$STOWLINE_KEY_PASSWORD]') });
        d.actions.beforeUndeploy('show', { command: 'cat conf; false' });
        d.executables.add('main', { command: note('[$STOWLINE_KEY_PASSWORD]') + '; cat conf', autoStart: false });
        d.healthChecks.command('up', { command: 'false' });`),
    });
    const env = { STOWLINE_KEY_PASSWORD: 'opens all' };
    expect((await box.run(['deploy'], { env })).exitCode).toBe(0);
    box.write({ web: null });
    for (const command of ['start', 'undeploy']) {
      const { stderr } = await box.run([command], { env });
      expect(stderr).not.toContain('Tr0ub4dor');
      expect(box.read(/may hold secrets, and is in (.*)\.\)/.exec(stderr)[1])).toContain('Tr0ub4dor&3');
    }
    expect(box.events()).toEqual(['[]', '[]']);
  });

  needs('/proc/self/stat').test('secrets reach commands by environment and input, and nothing else', async () => {
    const box = installation({
      web: withSecret(`
        d.actions.afterDeploy('show', { command: 'echo "env $P, input $(cat)"', env: { P: password }, input: password });
        d.executables.add('main', { command: daemon('$P $(cat)'), env: { P: password }, input: 'in ' + password });`),
    });
    const { stdout, stderr } = await box.deploy();
    expect(stderr).toContain('env ********, input ********');
    await box.deploy('restart');
    expect(box.events().filter((event) => event.startsWith('start'))).toEqual(
      Array(2).fill('start Tr0ub4dor&3 in Tr0ub4dor&3'),
    );
    expect(stdout + stderr + JSON.stringify(box.tree('.deploy'))).not.toContain('Tr0ub4dor');

    expect((await box.deploy()).json.steps).toEqual([]);
    expect((await box.run(['deploy'], { env: { PASSWORD: 'an0ther-one' } })).exitCode).toBe(0);
    expect(box.events().at(-1)).toBe('start an0ther-one in an0ther-one');

    box.write({ web: null });
    expect(codes(await box.errors('restart'))).toEqual(['SECRET_UNAVAILABLE']);
    expect(box.events()).toEqual([]);
    expect((await box.deploy('stop')).json.executables).toMatchObject([{ changed: true }]);
  });
});
