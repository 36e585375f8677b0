import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../support/ports';
import { endProcessesIn } from '../support/reaper';
import { checkout, needs } from '../support/requirements';
import { sandbox } from '../support/scenario';
import { codes, isAlive, page } from './support';

const debian = '/usr/share/tomcat10';
const production = ['--environment', 'production'];

needs('java', debian).test(
  'the Tomcat example runs in two environments, upgrades, rolls a broken server.xml back, and undeploys',
  async () => {
    // The options only spare the JVMs' compilers.
    const box = sandbox({}, { env: { JAVA_OPTS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC' } });
    endProcessesIn(box.directory);
    cpSync(join(checkout, 'examples/tomcat'), box.directory, {
      recursive: true,
      filter: (path) => !/tomcat\/(out|\.deploy)$/.test(path),
    });
    const ports = new Set();
    while (ports.size < 4) ports.add(await freePort());
    const [shop, admin, liveShop, liveAdmin] = ports;
    box.write({
      'test.properties': `shop.port=${shop}\nadmin.port=${admin}\n`,
      'production.properties': `shop.port=${liveShop}\nadmin.port=${liveAdmin}\n`,
    });
    const edit = (file, from, to) => box.write({ [file]: box.read(file).replace(from, to) });
    const says = async (port) => /This is (.*)\./.exec(await page(port))?.[1];
    const pids = async (...args) => (await box.deploy('status', ...args)).json.executables.map(({ pid }) => pid);
    try {
      await box.deploy();
      await box.deploy('deploy', ...production);
      expect(await Promise.all([...ports].map(says))).toEqual([
        'shop in test, release 1',
        'admin in test, release 1',
        'shop in production, release 1',
        'admin in production, release 1',
      ]);
      const serverXml = box.read('out/test/admin/conf/server.xml');
      expect(serverXml.replace(/\s+address="127\.0\.0\.1"/, '').replace(`port="${admin}"`, 'port="8080"')).toBe(
        readFileSync(`${debian}/etc/server.xml`, 'utf8'),
      );
      expect(serverXml).toContain('address="127.0.0.1"');
      expect((await box.deploy()).json).toMatchObject({ changes: [], steps: [] });
      const livePids = await pids(...production);

      await box.deploy('stop', 'admin');
      expect([await page(admin), await says(shop)]).toEqual(['ECONNREFUSED', 'shop in test, release 1']);
      expect((await box.run(['status'])).exitCode).toBe(3);
      await box.deploy('start');
      const firstPids = await pids();

      edit('instance/site/index.html', 'release 1', 'release 2');
      await box.deploy();
      expect([await says(shop), await says(admin)]).toEqual(['shop in test, release 2', 'admin in test, release 2']);
      expect(firstPids.map(isAlive)).toEqual([false, false]);

      edit('instance/site/index.html', 'release 2', 'release 3');
      const [breaking] = /^d\.filters\.fullContent.*/m.exec(box.read('README.md'));
      edit('instance/deploy.config.ts', 'd.executables.add', `${breaking} d.executables.add`);
      const { exitCode, json } = await box.run(['deploy', '--json']);
      expect(exitCode).toBe(1);
      // Tomcat may give up before its check is first tried.
      expect(codes(json.errors)).toEqual([expect.stringMatching(/^(HEALTH_CHECK|START)_FAILED$/), 'ROLLED_BACK']);
      expect(json.errors[0].message).toContain('server.xml');
      expect([await says(shop), await says(admin)]).toEqual(['shop in test, release 2', 'admin in test, release 2']);
      expect(box.read('out/test/admin/conf/server.xml')).toBe(serverXml);

      await box.deploy('undeploy');
      expect([await page(shop), await page(admin)]).toEqual(['ECONNREFUSED', 'ECONNREFUSED']);
      const files = Object.keys(box.tree('out/test')).filter((path) => !path.endsWith('/'));
      expect(files.filter((path) => !path.includes('/logs/'))).toEqual([]);
      expect(await pids(...production)).toEqual(livePids);
    } finally {
      await box.run(['stop']);
      await box.run(['stop', ...production]);
    }
  },
  300_000,
);
