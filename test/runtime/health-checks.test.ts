import { once } from 'node:events';
import { createServer } from 'node:http';
import { startNginx } from '../support/nginx';
import { freePort } from '../support/ports';
import { needs } from '../support/requirements';
import { codes, installation, isAlive, page } from './support';

const server = `
const { appendFileSync, readFileSync } = require('node:fs');
appendFileSync(process.env.PIDS, process.pid + '\\n');
const text = readFileSync('page', 'utf8');
console.log('serving ' + text);
if (text === 'crash') setTimeout(() => process.exit(2), 600);
else require('node:http').createServer((_, response) => response.end(text)).listen(process.argv[2], '127.0.0.1');
`;

const release = (text, port, check = "contains: 'good', retries: 300") => `
  d.files.add('app', { from: './server.js', content: { page: '${text}' } });
  d.executables.add('server', { command: [process.execPath, 'server.js', '${port}'], env: { PIDS: box + '/pids' }, timeout: 2 });
  d.healthChecks.tcp('port', { port: ${port}, retries: 300, interval: 0.1 });
  d.healthChecks.http('page', { url: 'http://127.0.0.1:${port}/', interval: 0.1, ${check} });`;

const withServer = (block) => installation({ web: block }, { files: { 'web/server.js': server } });

async function listen(handler) {
  const listener = createServer(handler).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  return { port: listener.address().port, close: () => listener.close().closeAllConnections() };
}

needs('/proc/self/stat').describe('health checks', () => {
  test('a failed one brings the earlier version back, with its own command and checks', async () => {
    const [first, second] = [await freePort(), await freePort()];
    const box = withServer(release('good 1', first));
    await box.deploy();
    box.change('web', release('bad 2', second, "contains: 'good', retries: 1"));
    const errors = await box.errors();
    expect(codes(errors)).toEqual(['HEALTH_CHECK_FAILED', 'ROLLED_BACK']);
    expect(errors[0].message).toMatch(
      /:web:page failed 2 times: .* answered without the text "good"\.\n.*\n {2}\| serving bad 2$/,
    );
    expect([await page(first), await page(second)]).toEqual(['good 1', 'ECONNREFUSED']);
    expect((await box.deploy('status')).json.checks).toEqual([
      { name: ':web:port', state: 'passed' },
      { name: ':web:page', state: 'passed' },
    ]);
    await box.deploy('stop');
    expect((await box.run(['status', '--json'])).json.checks).toMatchObject([
      { state: 'skipped' },
      { state: 'skipped' },
    ]);
  });

  test('a failed first deployment is stopped and removed, and a dead process is not waited for', async () => {
    const box = withServer(release('bad', await freePort(), 'status: 204, retries: 0'));
    expect((await box.errors())[0].message).toContain('answered with status 200');
    expect(isAlive(box.read('pids').trim())).toBe(false);
    expect(box.exists('out')).toBe(false);

    box.change('web', release('crash', await freePort()));
    expect((await box.errors())[0].message).toMatch(/:web:server is not running\.\n.*\n {2}\| serving crash$/);
    box.change(
      'web',
      "d.executables.add('server', { command: ['./missing'] }); d.healthChecks.command('up', { command: 'false' });",
    );
    expect((await box.errors())[0].message).toContain('./missing: not found');
  });

  test('never pass by reaching another process', async () => {
    const old = await listen((_, response) => response.end('good'));
    try {
      const box = withServer(release('good', old.port));
      expect(codes(await box.errors())).toEqual(['ALREADY_ANSWERING', 'ROLLED_BACK']);
      expect(box.exists('pids')).toBe(false);
      box.change(
        'web',
        `d.executables.add('main', { command: daemon('main') });
        d.healthChecks.tcp('database', { port: '${old.port}', executable: false });`,
      );
      await box.deploy();
    } finally {
      old.close();
    }
  });

  test('are retried, time out, follow no redirect, and are all shown by status', async () => {
    let requests = 0;
    let isBroken = false;
    const peer = await listen(({ url, headers }, response) => {
      if (isBroken && url === '/slow') response.write('half');
      else if (isBroken && url === '/moved') response.writeHead(302, { location: '/' }).end();
      else response.writeHead(url === '/flaky' && ++requests < 3 ? 503 : 200).end(`whole ${headers['x-name']}`);
    });
    try {
      const url = `http://127.0.0.1:${peer.port}`;
      const box = installation(
        {
          web: `d.healthChecks.http('flaky', { url: '${url}/flaky', retries: 2, interval: 0.01, headers: { 'X-Name': 'é' }, contains: 'whole é' });
          d.healthChecks.http('slow', { url: '${url}/slow', contains: 'whole', timeout: 1 });
          d.healthChecks.http('moved', { url: '${url}/moved' });
          d.healthChecks.command('quiet', { command: 'cat ' + box + '/says', failOn: 'DOWN' });`,
        },
        { files: { says: 'UP' } },
      );
      await box.deploy();
      expect(requests).toBe(3);
      isBroken = true;
      box.write({ says: 'DOWN' });
      const { exitCode, json } = await box.run(['status', '--json']);
      expect(exitCode).toBe(3);
      expect(json.checks.map(({ detail }) => detail)).toEqual([
        undefined,
        `${url}/slow did not answer within 1 s.`,
        `${url}/moved answered with status 302.`,
        'its command printed a line that matches /DOWN/.\n  | DOWN',
      ]);
    } finally {
      peer.close();
    }
  });

  needs('nginx', 'openssl').test('verify certificates unless told not to', async () => {
    const box = installation({ web: '' });
    const nginx = await startNginx({ tls: true, server: 'location = /up { return 200; }' });
    box.change(
      'web',
      `d.healthChecks.http('any', { url: '${nginx.url}/up', verifyCertificate: false });
      d.healthChecks.http('strict', { url: '${nginx.url}/up', retries: 0 });`,
    );
    expect((await box.errors())[0].message).toMatch(/:web:strict failed: .*self.signed certificate/);
  });
});
