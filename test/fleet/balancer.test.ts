import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePorts } from '../support/ports';
import { findProgram, needs } from '../support/requirements';
import { component, sandbox } from '../support/scenario';
import { codesOf, statesOf, until, useHosts } from './support';

const names = ['app1', 'app2', 'app3', 'app4'];

const server = (version, status = 200) => `require('node:http')
  .createServer((_, response) => response.writeHead(${status}).end(process.argv[2] + ' ${version}'))
  .listen(Number(process.argv[3]), '127.0.0.1');`;

const script = component(`const port = project.variables.get('port');
  d.files.add('app', { from: './server.js' });
  d.executables.add('server', { command: ['node', 'server.js', project.host, port] });
  d.healthChecks.http('up', { url: 'http://127.0.0.1:' + port, interval: 0.1, retries: Number(project.properties.retries ?? 300) });`);

/** Marks a server as down or up, reloads nginx, and waits until the old worker has served its last request. */
const hooks = `import fs from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  const here = import.meta.dirname + '/nginx/';
  const exits = () => fs.readFileSync(here + 'error.log', 'utf8').split('exited with code').length;
  let queue = Promise.resolve();
  export const mark = (word) => ({ name, variables }) => (queue = queue.then(async () => {
    const before = exits();
    fs.writeFileSync(here + name + '.server', 'server 127.0.0.1:' + variables.port + ' max_fails=0 ' + word + ';');
    process.kill(Number(fs.readFileSync(here + 'nginx.pid', 'utf8')), 'SIGHUP');
    while (exits() === before) await sleep(10);
  }));`;

/** It tries no second server, so a request that meets a stopped one fails. */
const nginxConfig = (port) => `daemon off; pid nginx.pid; error_log error.log notice; events {}
  http {
    ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`).join(' ')}
    access_log off;
    upstream shop { include *.server; }
    server { listen 127.0.0.1:${port}; location / { proxy_pass http://shop; proxy_next_upstream off; } }
  }`;

function ask(port) {
  return new Promise((done) => {
    get({ host: '127.0.0.1', port, agent: false }, async (response) =>
      done(`${response.statusCode} ${(await response.toArray()).join('')}`),
    ).on('error', (error) => done(error.message));
  });
}

/** Sends requests for as long as `work` takes. */
async function underLoad(port, work) {
  const answers = [];
  let result;
  const working = work.then((value) => {
    result = value;
  });
  while (!result) answers.push((await Promise.all([ask(port), sleep(15)]))[0]);
  await working;
  return { result, answers };
}

needs('login', 'sshd', 'ssh', 'nginx').describe('four servers behind nginx', () => {
  const estate = useHosts(names);

  test('are upgraded with no failed request, and a bad release is stopped at the canary', async () => {
    const [front, ...ports] = await freePorts(5);
    const hosts = Object.fromEntries(names.map((name, position) => [name, { variables: { port: ports[position] } }]));
    const box = sandbox({
      'app/server.js': server(1),
      'app/deploy.config.ts': script,
      'hooks.ts': hooks,
      'nginx/nginx.conf': nginxConfig(front),
      ...Object.fromEntries(names.map((name, at) => [`nginx/${name}.server`, `server 127.0.0.1:${ports[at]} down;`])),
      'deploy.config.ts': estate.config(`hosts: ${JSON.stringify(hosts)}`, {
        imports: "import { mark } from './hooks';",
        fields: "components: { app: './app' },",
        fleet: "rollout: { batchSize: 2, drain: mark('down'), rejoin: mark('') }",
      }),
    });
    const options = ['-p', box.path('nginx'), '-c', box.path('nginx/nginx.conf'), '-e', box.path('nginx/error.log')];
    const nginx = spawn(findProgram('nginx'), options, { stdio: 'ignore' });
    const fleet = (...args) => box.run(['fleet', ...args, '--json']);
    const failures = (answers) => answers.filter((answer) => !answer.startsWith('200 '));
    const direct = () => Promise.all(ports.map(ask));
    try {
      await until(() => box.exists('nginx/nginx.pid'));
      await box.deploy('fleet', 'deploy');

      box.write({ 'app/server.js': server(2) });
      const upgrade = await underLoad(front, fleet('deploy'));
      expect(upgrade.result.exitCode).toBe(0);
      expect(failures(upgrade.answers)).toEqual([]);
      expect(new Set(upgrade.answers.map((answer) => answer.at(-1)))).toEqual(new Set(['1', '2']));
      expect(await direct()).toEqual(names.map((name) => `200 ${name} 2`));

      box.write({ 'app/server.js': server(3, 500) });
      const bad = await underLoad(front, fleet('deploy', '-P', 'retries=3'));
      expect(statesOf(bad.result)).toEqual({ app1: 'failed', app2: 'skipped', app3: 'skipped', app4: 'skipped' });
      expect(codesOf(bad.result)).toEqual(expect.arrayContaining(['ROLLED_BACK', 'ROLLOUT_STOPPED']));
      expect(failures(bad.answers)).toEqual([]);
      expect(await direct()).toEqual(names.map((name) => `200 ${name} 2`));
      expect(box.read('nginx/app1.server')).not.toContain('down');

      // A host that was stopped stays out through a deployment, until it is started.
      box.write({ 'app/server.js': server(4) });
      await box.deploy('fleet', 'stop', '-l', 'app4');
      await box.deploy('fleet', 'deploy', '-l', 'app4');
      const status = await fleet('status', '-l', 'app[34]');
      expect([status.exitCode, statesOf(status)]).toEqual([3, { app3: 'ok', app4: 'differs' }]);
      expect(box.read('nginx/app4.server')).toContain('down');
      await box.deploy('fleet', 'start', '-l', 'app4');
      expect(await ask(ports[3])).toBe('200 app4 4');
      expect(box.read('nginx/app4.server')).not.toContain('down');
    } finally {
      await fleet('stop', '--batch-size', '4', '--max-failures', '4');
      nginx.kill();
      await once(nginx, 'exit');
    }
  }, 300_000);
});
