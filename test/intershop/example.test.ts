import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { checkout, needs } from '../support/requirements';
import { sandbox } from '../support/scenario';

const password = ' tea\\time: 5 € = #1';
const box = sandbox({}, { env: { SHOP_DB_PASSWORD: password } });
const quickJvm = { ...process.env, JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC' };
let basePort;

function isFree(port) {
  return new Promise((done) => {
    const server = createServer().on('error', () => done(false));
    server.listen(port, '127.0.0.1', () => server.close(() => done(true)));
  });
}

/** Below the range from which other tests get their ports. */
async function freeRange() {
  for (let base = 20_000 + (process.pid % 500) * 20; ; base += 20) {
    if ((await Promise.all(Array.from({ length: 15 }, (_, offset) => isFree(base + offset)))).every(Boolean))
      return base;
  }
}

/** Tomcat opens this port only after it has said that it started. */
async function shutDown(port, attempts = 50) {
  try {
    await once(connect(port, '127.0.0.1').end('SHUTDOWN'), 'close');
  } catch (error) {
    if (attempts === 0) throw error;
    await new Promise((done) => setTimeout(done, 200));
    await shutDown(port, attempts - 1);
  }
}

function readByJava(...files) {
  const args = [join(__dirname, 'PrintProperties.java'), ...files.map((file) => box.path('out', file))];
  const lines = execFileSync('java', args, { encoding: 'utf8', env: quickJvm, stdio: 'pipe' }).trimEnd().split('\n');
  return lines.map((line) => Object.fromEntries(new URLSearchParams(line)));
}

beforeAll(async () => {
  basePort = await freeRange();
  const filter = (path) => !/intershop\/(out|repo|\.deploy)$/.test(path);
  cpSync(join(checkout, 'examples/intershop'), box.directory, { recursive: true, filter });
  await box.deploy('publish', 'components', '--to', 'repo', '--layout', 'intershop');
  await box.deploy('assemble', 'assembly', '--to', 'repo', '--layout', 'intershop');
  for (const hostType of ['share', 'appserver', 'webserver']) {
    await box.deploy('deploy', '--host-type', hostType, '-P', `basePort=${basePort}`);
  }
});

test('each node is settled, and the cartridges pass their check', async () => {
  for (const hostType of ['share', 'appserver', 'webserver']) {
    const { json } = await box.deploy('plan', '--host-type', hostType, '-P', `basePort=${basePort}`);
    expect([json.changes, json.warnings]).toEqual([[], []]);
  }
  expect((await box.run(['run', 'checkCartridges', '--host-type', 'share'])).stdout).toContain(
    'Cartridges checked: 4.',
  );
  expect(box.read('out/webserver/httpd/conf/httpd.conf')).toBe(
    'Listen 127.0.0.1:8080\nServerName shop.example.com:8080\n',
  );
});

test("the developer's config deploys the whole shop", async () => {
  expect(await box.run(['run', 'deployServer'], { cwd: 'developer' })).toMatchObject({ exitCode: 0 });
  expect(box.read('out/developer/server/share/system/cartridges/cartridgelist.properties')).toContain(
    'source=app_storefront',
  );
});

needs('java', 'javac', '/usr/share/tomcat10').test(
  'Java reads the values back, and both Tomcats start on their ports',
  async () => {
    const [orm, list, second, adapter, nodeManager] = readByJava(
      'share/system/config/cluster/orm.properties',
      'share/system/cartridges/cartridgelist.properties',
      'appserver/config/appserver1.properties',
      'webserver/webadapter/webadapter.properties',
      'appserver/engine/nodemanager/config/nodemanager.properties',
    );
    expect(orm).toMatchObject({
      'intershop.jdbc.url': 'jdbc:oracle:thin:@//db.example.com:1521/ORCL',
      'intershop.jdbc.password': password,
      'intershop.jdbc.poolSize': '20',
      'intershop.cacheSync.multicastPort': '50003',
    });
    expect(list).toMatchObject({
      cartridges: 'pf_core bc_catalog app_storefront',
      'cartridges.dbinit': 'pf_core bc_catalog app_storefront init_teas',
    });
    expect(second).toEqual({
      'intershop.servletEngine.connector.port': `${basePort + 14}`,
      'intershop.server.assignedToServerGroup': 'BOS,JOB',
    });
    expect(adapter['cs.url.1']).toBe(`http://localhost:${basePort + 14}/servlet/ConfigurationServlet`);

    // Started as a node manager would: by the commands in its file.
    const servers = nodeManager['process.list'].split(',').map((name) => {
      const child = spawn('sh', ['-c', `exec ${nodeManager[`process.${name}.command`]}`], { env: quickJvm });
      const server = { child, log: '', ended: once(child, 'exit') };
      server.started = new Promise((done, failed) => {
        child.stderr.on('data', (text) => {
          server.log += text;
          if (server.log.includes('Server startup in')) done();
        });
        server.ended.then(() => failed(new Error(server.log)));
      });
      return server;
    });
    try {
      await Promise.all(servers.map(({ started }) => started));
      for (const offset of [2, 3, 12, 13]) {
        expect(await (await fetch(`http://127.0.0.1:${basePort + offset}/`)).text()).toBe('The tea shop is open.\n');
      }
      expect(servers[0].log).toMatch(/argument: -Xmx128m\n.*\n.*argument: -Dshop.name=Tea shop\n/);
      await Promise.all([1, 11].map((offset) => shutDown(basePort + offset)));
      expect(await Promise.all(servers.map(async ({ ended }) => (await ended)[0]))).toEqual([0, 0]);
    } finally {
      for (const { child } of servers) child.kill('SIGKILL');
    }
  },
);
