import { blocksOf, read } from '../docs/pages';
import { needs } from '../support/requirements';
import { guestRequirements, startGuest } from './guest';

jest.setTimeout(900_000);

/** A command takes seconds under emulation, so the rarer cases run only with GUEST_ALL=1. */
const runsAll = Boolean(process.env.GUEST_ALL);

let guest;

/** It notes its version, its unit's argument and its user in `/run/<instance or shop>/up`, also on SIGHUP. */
const server = `#!/bin/sh
if grep -q crash version; then echo 'no such table' >&2; exit 1; fi
tell() { echo "$(cat version) $1 $(id -un)" >"$RUNTIME_DIRECTORY/up"; }
trap 'tell "$1"' HUP
tell "$1"
echo "serving $(cat version)"
while :; do sleep 1000 & wait; done`;

/** Its page tells the config that it started with, its unit's variable and its user. Node would take seconds to start. */
const webServer = `#!/bin/sh
: >>data/orders
exec systemd-socket-activate --accept --inetd --listen 127.0.0.1:8080 /bin/sh -c \\
  'while read -r line && [ \${#line} -gt 1 ]; do :; done; printf "HTTP/1.0 200 OK\\r\\n\\r\\n%s" "$0"' \\
  "$(echo $(cat conf/shop.properties)) $LOG_LEVEL $(id -un)"`;

const dropIns = '/etc/systemd/system/shop.service.d';

function shop({ name = 'shop', version, argument = 'a', service = '', executable = '', runtime = '/run', more = '' }) {
  return `d.files.add('bin', { mode: 0o755, content: { 'bin/server': ${JSON.stringify(server)} } });
    d.files.add('app', { content: { version: '${version}' } });
    d.services.systemd('${name}', { command: ['bin/server', '${argument}'], ${service}
      service: { RuntimeDirectory: '${name}', RestartSec: 0 }, unit: { StartLimitBurst: 3, StartLimitIntervalSec: 3600 } });
    d.executables.add('${name}', { service: '${name}', ${executable} });
    d.healthChecks.command('up', { command: 'grep -q "^${version} " ${runtime}/${name}/up', interval: 0.2 }); ${more}`;
}

/** An installation in /srv, which `user` owns and deploys from a shell that has no login session. */
function installation(name, { user = 'root', target = '' } = {}) {
  const directory = `/srv/${name}`;
  const asUser = (line) => `cd ${directory}; setpriv --reuid ${user} --regid ${user} --init-groups --reset-env ${line}`;
  const attempt = async (line = 'deploy') => {
    const { status, stdout, stderr } = await guest.run(asUser(`deploy ${line} --json`));
    if (!stdout.startsWith('{')) throw new Error(stderr);
    return { status, ...JSON.parse(stdout) };
  };
  const write = (files, then = '') => {
    const writes = Object.entries(files).map(
      ([name, text]) => `install -D -m 644 /dev/stdin ${name} <<'END'\n${text}\nEND`,
    );
    return guest.sh(
      `id ${user} || useradd -m ${user}; install -d -o ${user} ${directory}; cd ${directory}\n${writes.join('\n')}\n${then}`,
    );
  };
  return {
    attempt,
    write,
    declare: (block) =>
      write({
        'deploy.config.ts': `import { defineDeployment } from 'stowline';
          export default defineDeployment({ target: { localDirectory: 'out', ${target} }, configure(p) { p.deployment((d) => { ${block} }); } });`,
      }),
    async deploy(line) {
      const result = await attempt(line);
      expect(result.errors).toBeUndefined();
      return result;
    },
    /** Runs the steps that a message lists, each as whom it says. */
    async follow(message) {
      const steps = [...message.matchAll(/^ {2}as (root|this user): (.*)/gm)];
      expect(steps.length).toBeGreaterThan(0);
      for (const [, who, line] of steps) await guest.sh(who === 'root' ? line : asUser(line));
    },
  };
}

const codes = ({ errors }) => errors?.map(({ code }) => code);
const up = (name) => guest.sh(`cat /run/${name}/up`);

needs(...guestRequirements).describe('in a guest with systemd', () => {
  beforeAll(() => {
    guest = startGuest();
    return guest.ready;
  });
  afterAll(() => guest?.stop());

  describe("the guide's config", () => {
    const site = installation('guide');
    const config = blocksOf(read('docs/guides/systemd.md'))[0].code;
    const release = (number, level, program = webServer) =>
      site.write(
        {
          'deploy.config.ts': config.replace("'info'", `'${level}'`),
          'release/bin/server': program,
          'release/conf/shop.properties': `release=${number}\ntitle=Tea`,
        },
        'chmod +x release/bin/server',
      );
    const page = () =>
      guest.sh("exec 3<>/dev/tcp/127.0.0.1/8080; printf 'GET / HTTP/1.0\\r\\n\\r\\n' >&3; tail -n 1 <&3");
    const access = () => guest.sh("cd /srv/shop; stat -c '%U:%G %a' bin/server conf/shop.properties data");
    const declaredAccess = 'root:root 755\nroot:shop 640\nshop:shop 700';

    test('installs, enables, starts and checks the unit, as its user', async () => {
      // With this drop-in, a crash uses up the start limit at once, however slow the guest is.
      await guest.sh(`useradd --system shop; mkdir ${dropIns}
        printf '[Unit]\\nStartLimitBurst=2\\nStartLimitIntervalSec=3600\\n[Service]\\nRestartSec=0\\n' >${dropIns}/mine.conf`);
      await release(1, 'info');
      expect(await site.deploy()).toMatchObject({ warnings: [] });
      expect(await page()).toBe('release=1 title=Tea info shop');
      expect(await access()).toBe(declaredAccess);
      expect(await guest.sh('systemctl is-enabled shop')).toBe('enabled');
    });

    test('upgrades under a changed unit, and keeps a local edit', async () => {
      await guest.sh('sed -i s/Tea/Coffee/ /srv/shop/conf/shop.properties');
      await release(2, 'debug');
      await site.deploy();
      expect(await page()).toBe('release=2 title=Coffee debug shop');
      expect(await access()).toBe(declaredAccess);
    });

    test('takes back a release that crashes into the start limit, with its unit', async () => {
      await release(3, 'trace', "#!/bin/sh\necho 'no such table' >&2; sleep 0.1; exit 1");
      const result = await site.attempt();
      expect(codes(result)).toEqual([expect.stringMatching(/^(START|HEALTH_CHECK)_FAILED$/), 'ROLLED_BACK']);
      expect(result.errors[0].message).toContain('| no such table');
      expect(await page()).toBe('release=2 title=Coffee debug shop');
    });

    test('runs after a reboot, and is seen to', async () => {
      await guest.reboot();
      await guest.sh('for try in {1..100}; do (: <>/dev/tcp/127.0.0.1/8080) 2>&- && exit; sleep 0.5; done; false');
      const pid = Number(await guest.sh('systemctl show --value -p MainPID shop'));
      expect(await site.deploy('status')).toMatchObject({
        executables: [{ state: 'running', pid, since: expect.any(String) }],
        checks: [{ state: 'passed' }],
      });
    });

    test('rolls back to the first release and its unit, and keeps the edit', async () => {
      await site.deploy('rollback');
      expect(await page()).toBe('release=1 title=Coffee info shop');
      expect(await access()).toBe(declaredAccess);
    });

    test("undeploys, and leaves only the edit, the program's data and the administrator's drop-in", async () => {
      await site.deploy('undeploy');
      const left = `pgrep -u shop; systemctl list-units -q --all 'shop*'
        find /etc/systemd /srv/shop -path '*shop*' ! -type d | sort`;
      expect((await guest.sh(`set +e; ${left}`)).split('\n')).toEqual([
        `${dropIns}/mine.conf`,
        '/srv/shop/conf/shop.properties',
        '/srv/shop/data/orders',
      ]);
    });
  });

  test('a share on NFS is upgraded under an open file and rolled back, and a program outlives the unit that deploys', async () => {
    await guest.sh(`mkdir -p /export /mnt/share; chmod 777 /export; echo '/export 127.0.0.1(rw,fsid=0,no_subtree_check)' >/etc/exports
      modprobe -a nfsd nfsv4; mount -t nfsd nfsd /proc/fs/nfsd; exportfs -a; rpc.mountd -N 3
      rpc.nfsd -N 3 -U -G 10 -L 10 -H 127.0.0.1 2; echo Y >/proc/fs/nfsd/v4_end_grace || true
      mount -t nfs4 127.0.0.1:/ /mnt/share`);
    const site = installation('files', { target: "shareDirectory: '/mnt/share/shop'" });
    const release = (
      content,
    ) => `d.files.add('share', { content: ${JSON.stringify(content)}, into: d.target.shareDirectory });
      d.executables.add('idle', { command: ['sleep', '12345'], restartOn: [] });`;
    const shared = () => guest.sh('cd /export/shop; grep -r . . | sort');
    await site.declare(release({ 'a/page': '1', gone: '1' }));
    await guest.sh('systemd-run --wait --pipe --working-directory=/srv/files deploy deploy');
    await guest.sh("pgrep -fx 'sleep 12345'");
    await site.declare(release({ 'a/page': '2', 'b/new': '2' }));
    const held = 'exec 3</mnt/share/shop/a/page; cd /srv/files; deploy deploy >&2; cat - <&3 /mnt/share/shop/a/page';
    expect(await guest.sh(held)).toBe('12');
    await site.deploy('rollback');
    expect(await shared()).toBe('./a/page:1\n./gone:1');
  });

  if (!runsAll) return;

  test('where sudo may only start and stop, a changed unit gets in by the printed steps', async () => {
    const site = installation('cart', { user: 'anna' });
    const release = (version, argument) => shop({ name: 'cart', version, argument, executable: 'sudo: true' });
    const { code } = blocksOf(read('docs/services.md')).find((block) => block.code.includes('NOPASSWD'));
    // The guest's /bin is no link to /usr/bin.
    const sudoers = code.replace('deploy', 'anna').replaceAll('shop', 'cart').replaceAll('/usr/bin', '/bin');
    await guest.sh(`cat >/etc/sudoers.d/anna <<'END'\n${sudoers}END`);
    for (const [version, argument] of ['1a', '2b']) {
      await site.declare(release(version, argument));
      const refused = await site.attempt();
      expect(codes(refused)).toEqual(['UNIT_NEEDS_ROOT']);
      expect((await guest.run('cat /srv/cart/out/version')).stdout).toBe(version === '1' ? '' : '1');
      await site.follow(refused.errors[0].message);
      expect(await up('cart')).toBe(`${version} ${argument} anna`);
    }
    await site.declare(release('crash', 'c'));
    const script = (await site.attempt()).errors[0].message.match(/as root: (.*)/)[1];
    await guest.sh(script);
    const { message } = (await site.attempt()).errors.find(({ code }) => code === 'UNIT_NEEDS_ROOT');
    expect(await up('cart')).toBe('2 c anna');
    await site.follow(message);
    expect(await up('cart')).toBe('2 b anna');
  });

  test('with no rights at all, the printed steps install, upgrade and check', async () => {
    const site = installation('till', { user: 'ben' });
    await site.declare(shop({ name: 'till', version: 1 }));
    const first = await site.deploy();
    expect(first.warnings).toEqual([expect.stringContaining('neither started nor checked')]);
    await site.follow(first.output.join('\n'));
    await site.declare(shop({ name: 'till', version: 2, argument: 'b' }));
    const refused = await site.attempt();
    expect(await up('till')).toBe('1 a ben');
    await site.follow(refused.errors[0].message);
    expect(await up('till')).toBe('2 b ben');
    expect(codes(await site.attempt('stop'))).toEqual(['STOP_FAILED']);
  });

  test('with sudo, a unit is installed and reloaded, and stays disabled or masked', async () => {
    const site = installation('desk', { user: 'cleo' });
    const executable = "sudo: true, reloadOn: 'version', reload: { signal: 'SIGHUP' }";
    const pid = () => guest.sh('systemctl show --value -p MainPID desk');
    await guest.sh("echo 'cleo ALL=NOPASSWD: ALL' >/etc/sudoers.d/cleo");
    await site.declare(shop({ name: 'desk', version: 1, executable }));
    await site.deploy();
    const first = await pid();
    await site.declare(shop({ name: 'desk', version: 2, executable }));
    await site.deploy();
    expect([await up('desk'), await pid()]).toEqual(['2 a cleo', first]);
    expect((await site.deploy('logs')).logs[0].lines).toContain('serving 1');

    await guest.sh('systemctl disable desk');
    await site.declare(shop({ name: 'desk', version: 2, argument: 'b', executable }));
    expect((await site.deploy()).warnings).toEqual([expect.stringContaining('is not made again')]);
    expect((await guest.run('systemctl is-enabled desk')).stdout).toBe('disabled');
    await guest.sh('rm /etc/systemd/system/desk.service; systemctl mask --now desk');
    expect(codes(await site.attempt())).toEqual(['UNIT_NOT_OURS']);
  });

  test('a user unit needs lingering, and then no session; so does a program that a unit starts', async () => {
    const site = installation('note', { user: 'dora' });
    const idle = "d.executables.add('idle', { command: ['sleep', '54321'] });";
    await site.declare(idle);
    expect((await site.deploy()).warnings).toEqual([expect.stringContaining('will be killed when serve.service ends')]);
    const uid = await guest.sh('id -u dora');
    await site.declare(
      shop({ name: 'note', version: 1, service: "scope: 'user',", runtime: `/run/user/${uid}`, more: idle }),
    );
    expect((await site.attempt()).errors).toMatchObject([{ hint: expect.stringContaining('enable-linger dora') }]);
    await guest.sh(`loginctl enable-linger dora; systemctl start user@${uid}`);
    expect((await site.deploy()).warnings).toEqual([]);
    expect(await up(`user/${uid}/note`)).toBe('1 a dora');
    expect(await guest.sh("cat /proc/$(pgrep -fx 'sleep 54321')/cgroup")).toMatch(/user@.*stowline-.*\.scope$/);
    await site.deploy('undeploy');
    expect(await guest.sh('find /home/dora/.config -name "note*"')).toBe('');
  });

  test("instances of a template start at boot, one that is activating is stopped, and a distribution's unit is left", async () => {
    const site = installation('pool');
    await site.declare(`d.files.add('bin', { mode: 0o755, content: { 'bin/server': ${JSON.stringify(server)}, version: '1' } });
      d.executables.add('blue', { service: 'pool@blue' });
      d.services.systemd('pool@', { command: ['bin/server', '%i'], service: { RuntimeDirectory: '%i', RestartSec: 3600 } });
      d.executables.add('green', { service: 'pool@green' });`);
    await site.deploy();
    expect([await up('blue'), await up('green')]).toEqual(['1 blue root', '1 green root']);
    expect(await guest.sh('systemctl is-enabled pool@blue pool@green')).toBe('enabled\nenabled');
    await guest.sh(
      'systemctl kill -s KILL pool@blue; until systemctl is-active pool@blue | grep activating; do :; done',
    );
    expect((await site.attempt('status blue')).executables).toMatchObject([{ state: 'starting' }]);
    expect((await site.deploy('stop blue')).executables).toMatchObject([{ changed: true }]);
    expect((await guest.run('systemctl is-active pool@blue')).stdout).toMatch(/^(inactive|failed)$/);

    await site.declare(
      "d.services.systemd('dbus', { command: 'true' }); d.executables.add('bus', { service: 'dbus' });",
    );
    expect(codes(await site.attempt())).toEqual(['UNIT_NOT_OURS']);
    await site.deploy('undeploy');
    expect(await guest.sh('systemctl is-active dbus; find /etc/systemd -name "pool*"')).toBe('active');
  });

  test('a unit that systemd starts again does not pass stableFor, and a user keeps all groups', async () => {
    const site = installation('flap');
    await guest.sh('useradd -G adm,mail emil');
    await site.declare(`d.files.add('app', { content: { a: 'a' } });
      d.actions.afterDeploy('groups', { command: 'id -Gn >/tmp/groups', user: 'emil' });
      d.executables.add('back', { start: 'sleep 2468 & echo $! >/tmp/pid; cat /proc/$!/cgroup >/tmp/cgroup', stop: 'kill $(cat /tmp/pid); rm /tmp/pid', status: 'test -e /tmp/pid' });
      d.services.systemd('flap', { command: 'until rm /tmp/asked; do sleep 0.3; done 2>&-; exit 1' });
      d.executables.add('flap', { service: 'flap' });
      d.healthChecks.command('up', { command: 'touch /tmp/asked', executable: 'flap', interval: 3, stableFor: 60 });`);
    expect((await site.attempt()).errors[0].message).toMatch(/:flap (has ended, and was started again|is not running)/);
    expect(await guest.sh('cat /tmp/groups /tmp/cgroup; find /etc/systemd -name "flap*"')).toMatch(
      /^emil adm mail\n.*stowline-.*\.scope$/,
    );
  });
});
