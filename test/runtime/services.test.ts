import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readdirSync, renameSync, statSync, symlinkSync, unlinkSync } from 'node:fs';
import { needs } from '../support/requirements';
import { component, config, sandbox } from '../support/scenario';

const awkward = `it's "a" $HOME %n [1] \`id\` \\ \u2019 日本`;

function installation(block, target = {}) {
  const fields = `components: { web: './web' }, target: ${JSON.stringify({ localDirectory: './out', ...target })}`;
  const box = sandbox({ 'deploy.config.ts': config(fields), 'web/deploy.config.ts': component(block), 'root/': '' });
  const scripts = () => readdirSync(box.path('postinstall')).sort();
  /** Always beneath the scratch root. */
  const runScript = (name, env = {}) =>
    spawnSync(box.path(name), {
      encoding: 'utf8',
      env: { PATH: process.env.PATH, HOME: '/home/me', STOWLINE_ROOT: box.path('root'), ...env },
    });
  const runAll = () => {
    for (const name of scripts()) expect(runScript(`postinstall/${name}`)).toMatchObject({ status: 0, stderr: '' });
  };
  const installed = () => Object.fromEntries(Object.entries(box.tree('root')).filter(([path]) => !path.endsWith('/')));
  const change = (next) => box.write({ 'web/deploy.config.ts': component(next) });
  return Object.assign(box, { scripts, runScript, runAll, installed, change });
}

const files = (version = 1) =>
  `d.files.add('bin', { mode: 0o755, content: { 'bin/app': '#!/bin/sh\\n# ${version}' } });`;
const all = (version, runLevels = '[3, 5]') => `${files(version)}
  d.services.systemd('shop', { command: ['bin/app', 'run'] });
  d.services.systemd('mine', { command: 'exec bin/app', scope: 'user' });
  d.services.initd('old', { script: 'bin/app', runLevels: ${runLevels} });
  d.services.windows('win', { command: ['bin/app.exe'] });`;

describe('services', () => {
  test('get install scripts that are listed, can be run again, and give way to removal scripts', async () => {
    const box = installation(all(1));
    await box.deploy('plan');
    expect(box.exists('postinstall')).toBe(false);
    const { stdout } = await box.run(['deploy']);
    expect(box.scripts()).toEqual(['install-initd-old.sh', 'install-systemd-shop.sh', 'install-user-mine.sh']);
    expect(stdout).toContain(`  as root: ${box.path('postinstall/install-systemd-shop.sh')}\n  as this user: `);
    expect((await box.deploy()).json).toMatchObject({ changes: [], steps: [] });
    expect((await box.run(['listing', '--all'])).stdout).toContain('S  systemd/shop (:web:deployServices)');

    box.runAll();
    const first = box.installed();
    const { ino } = statSync(box.path('root/etc/systemd/system/shop.service'));
    box.runAll();
    expect(box.installed()).toEqual(first);
    expect(statSync(box.path('root/etc/systemd/system/shop.service')).ino).toBe(ino);
    expect(first).toMatchObject({
      'etc/init.d/old': expect.stringMatching(/^#!\/bin\/sh\n# 1\n/),
      'etc/rc2.d/K10old': '-> ../init.d/old',
      'etc/rc3.d/S90old': '-> ../init.d/old',
      'etc/systemd/system/multi-user.target.wants/shop.service': '-> ../shop.service',
      'home/me/.config/systemd/user/default.target.wants/mine.service': '-> ../mine.service',
    });

    box.change(all(2));
    expect((await box.deploy()).json.output).toEqual([expect.stringMatching(/^[^\n]*\n[^\n]*install-initd-old\.sh$/)]);
    box.change(all(2, '[2]').replace(/.*'shop'.*/, ''));
    await box.deploy();
    expect(box.scripts()).toEqual(['install-initd-old.sh', 'install-user-mine.sh', 'remove-systemd-shop.sh']);
    box.runAll();
    expect(Object.keys(box.installed()).filter((path) => /S90|shop/.test(path))).toEqual(['etc/rc2.d/S90old']);

    box.write({ 'deploy.config.ts': 'broken(' });
    expect((await box.deploy('undeploy')).json.output[0]).toContain('remove-initd-old.sh');
    box.runAll();
    box.runAll();
    expect(box.installed()).toEqual({});
  });

  test('undeployServices writes the removal scripts alone, and the next deploy takes that back', async () => {
    const box = installation(all(1));
    await box.deploy();
    expect((await box.run(['run', 'undeployServices'])).stdout).toContain('remove-systemd-shop.sh');
    expect(box.scripts()).toEqual(['remove-initd-old.sh', 'remove-systemd-shop.sh', 'remove-user-mine.sh']);
    expect(box.exists('out/bin/app')).toBe(true);
    expect((await box.run(['listing', '--check'])).exitCode).toBe(3);
    await box.deploy();
    expect(box.scripts()).toEqual(['install-initd-old.sh', 'install-systemd-shop.sh', 'install-user-mine.sh']);
  });

  test("the scripts leave the system's own units and another installation's alone", async () => {
    const box = installation(`${files()} d.services.systemd('shop', { command: ['bin/app'] });`);
    const unit = 'root/etc/systemd/system/shop.service';
    box.write({ [unit]: 'by hand' });
    await box.deploy();
    expect(box.runScript('postinstall/install-systemd-shop.sh')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('STOWLINE_FORCE'),
    });
    expect(box.read(unit)).toBe('by hand');
    expect(box.runScript('postinstall/install-systemd-shop.sh', { STOWLINE_FORCE: '1' }).status).toBe(0);

    for (const name of ['deploy.config.ts', '.deploy', 'out'])
      cpSync(box.path(name), box.path('copy', name), { recursive: true });
    await box.deploy('undeploy', '-c', 'copy/deploy.config.ts');
    expect(box.runScript('copy/postinstall/remove-systemd-shop.sh').stderr).toContain('stays');
    expect(box.read(unit)).toContain(box.path('out/bin/app'));
  });

  test("the scripts neither hide a distribution's unit nor take its link away", async () => {
    const box = installation("d.services.systemd('web', { command: ['/bin/true'] });");
    box.write({
      'root/lib/systemd/system/web.service': 'theirs',
      'root/etc/systemd/system/multi-user.target.wants/': '',
    });
    symlinkSync(
      '/lib/systemd/system/web.service',
      box.path('root/etc/systemd/system/multi-user.target.wants/web.service'),
    );
    const before = box.installed();
    await box.deploy();
    expect(box.runScript('postinstall/install-systemd-web.sh')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('lib/systemd/system/web.service does not belong'),
    });
    await box.deploy('undeploy');
    box.runAll();
    expect(box.installed()).toEqual(before);
  });

  test("an administrator's links, choices and edits outlast a changed service and its removal", async () => {
    const services = (version) => `${files(version)} d.services.initd('old', { script: 'bin/app', runLevels: [3] });
      d.services.systemd('shop', { command: ['bin/app', '${version}'] });`;
    const box = installation(services(1));
    await box.deploy();
    box.runAll();
    const units = 'root/etc/systemd/system';
    unlinkSync(box.path(units, 'multi-user.target.wants/shop.service'));
    box.write({
      [`${units}/shop.service`]: `# by hand\n${box.read(`${units}/shop.service`)}`,
      [`${units}/my.target.wants/`]: '',
    });
    symlinkSync('../shop.service', box.path(units, 'my.target.wants/shop.service'));
    renameSync(box.path('root/etc/rc3.d/S90old'), box.path('root/etc/rc3.d/K01old'));
    const links = () => Object.keys(box.installed()).filter((path) => /wants|rc3/.test(path));
    const chosen = links();

    box.change(services(2));
    await box.deploy();
    box.runAll();
    expect(links()).toEqual(chosen);
    expect(box.read(`${units}/shop.service`)).toContain('"2"');
    await box.deploy('undeploy');
    box.runAll();
    expect(links()).toEqual(chosen);
    expect(Object.values(box.installed()).filter((text) => !text.startsWith('->'))).toEqual([
      expect.stringMatching(/^# by hand/),
    ]);
  });

  needs('systemd-analyze', 'systemctl', 'shellcheck').test.each([
    ['plain', 'my out'],
    ['awkward', awkward],
    ['two-line', 'new\nline'],
  ])('systemd and shellcheck accept what is written for a %s path, and texts stay texts', async (kind, folder) => {
    const args = ['', ';', 'a b', awkward, 'two\nlines', '${X}', 'END_OF_UNIT'];
    const options = {
      command: ['bin/app', ...args],
      // The default is whoever runs the test, and systemd warns of some accounts.
      user: 'daemon',
      description: awkward,
      env: { A: awkward, B: 'x\ny' },
      environmentFile: kind === 'two-line' ? undefined : 'app.env',
      unit: { After: ['network.target', 'db.service'] },
      service: { Restart: 'always' },
    };
    const box = installation(
      `${files()} d.services.systemd('shop.service', ${JSON.stringify(options)});
      d.services.systemd('mine', { command: 'exec bin/app', scope: 'user', enabled: false });
      d.services.initd('old', { script: 'bin/app' });`,
      { localDirectory: `./${folder}` },
    );
    const shellcheck = () =>
      expect(spawnSync('shellcheck', box.scripts(), { cwd: box.path('postinstall'), encoding: 'utf8' })).toMatchObject({
        status: 0,
        stdout: '',
      });
    await box.deploy();
    shellcheck();
    box.runAll();
    expect(box.read('root/etc/init.d/old')).toContain('# 1');
    expect(
      execFileSync('systemctl', ['--root', box.path('root'), 'is-enabled', 'shop.service'], { encoding: 'utf8' }),
    ).toBe('enabled\n');

    const units = ['root/etc/systemd/system/shop.service', 'root/home/me/.config/systemd/user/mine.service'].map(
      (unit) => box.path(unit),
    );
    const verify = (env) =>
      spawnSync('systemd-analyze', ['verify', '--man=no', ...units], {
        encoding: 'utf8',
        env: { ...process.env, ...env },
      });
    expect(verify()).toMatchObject({ status: 0, stderr: '' });
    // At this level it prints each unit as it has understood it.
    const { stdout } = verify({ SYSTEMD_LOG_LEVEL: 'debug' });
    for (const line of [
      `Description: ${awkward}`,
      `Environment: A=${awkward}`,
      'Environment: B=x\ny',
      'Restart: always',
    ])
      expect(stdout).toContain(`${line}\n`);
    // The line is quoted for a shell, and `$$` becomes `$` only when the unit starts.
    const [, line] = /Command Line: (.*)/.exec(stdout);
    const words = line.match(/"(\\.|[^"\\])*"|\S+/g).map((word) =>
      word
        .replace(/^"|"$/g, '')
        .replace(/\\(.)/g, (_, escaped) => (escaped === 'n' ? '\n' : escaped))
        .replaceAll('$$', '$'),
    );
    const through = kind === 'plain' ? [] : ['/bin/sh', '-c', 'cd "$0" && exec "$@"', box.path(folder)];
    expect(words).toEqual([...through, box.path(folder, 'bin/app'), ...args]);

    await box.deploy('undeploy');
    shellcheck();
  });

  test('on a Windows platform only Windows services are deployed, as PowerShell scripts', async () => {
    const service = {
      displayName: "Bob's $shop",
      command: ['C:\\Program Files\\app.exe', 'a b\\'],
      user: 'bob',
      startupType: 'manual',
    };
    const box = installation(`${all(1)} d.services.windows('my shop', ${JSON.stringify(service)});`, {
      platform: 'win.x86_64',
    });
    expect((await box.deploy()).json.output[0]).toContain('as an administrator');
    expect(box.scripts()).toEqual(['install-windows-my shop.ps1', 'install-windows-win.ps1']);
    expect(box.read('postinstall/install-windows-my shop.ps1')).toContain(`
  DisplayName = 'Bob''s $shop'
  PathName = '"C:\\Program Files\\app.exe" "a b\\\\"'
  StartMode = 'Manual'
  StartName = '.\\bob'
}
$credential = Get-Credential`);
    expect(box.read('postinstall/install-windows-win.ps1')).not.toContain('Get-Credential');
    await box.deploy('undeploy');
    expect(box.read('postinstall/remove-windows-win.ps1')).toContain('-MethodName Delete');
  });
});
