import { existsSync, writeFileSync } from 'node:fs';
import { needs } from '../support/requirements';
import { component, sandbox } from '../support/scenario';
import { codesOf, published, statesOf, useHosts } from './support';

needs('login', 'sshd', 'ssh').describe('a rollout', () => {
  const estate = useHosts(['web', 'app1', 'app2', 'nfs']);
  const fleet = (box, ...args) => box.run(['fleet', ...args, '--json']);
  const versions = (...names) => names.map((name) => estate.read(name, 'out/version'));
  const apps = "pools: { apps: { hostType: 'appserver', hosts: ['app1', 'app2'] } }";

  /** Hooks, actions and tasks write to one log, as all hosts are this machine. `-P bad=<host>` fails that host. */
  function site(environment, rollout = '') {
    const box = sandbox({ 'app/version': '1', log: '' });
    const imports = `import { appendFileSync } from 'node:fs';
      const log = (text) => appendFileSync(${JSON.stringify(box.path('log'))}, text + '\\n');`;
    box.write({
      'app/deploy.config.ts': component(
        `d.files.add('app', { from: './version' });
        d.actions.afterDeploy('log', { run() { if (project.properties.bad === project.host) throw new Error('bad'); } });
        project.tasks.add('migrate', { action: () => log('migrate ' + project.host) });
        project.tasks.add('warm', { action: () => log('warm ' + project.host) });`,
        imports,
      ),
      'deploy.config.ts': estate.config(environment, {
        imports,
        fields: "components: { app: './app' },",
        fleet: `rollout: { drain: ({ name }) => log('-' + name), rejoin: ({ name }) => log('+' + name), ${rollout} }`,
      }),
    });
    const takeLog = () => {
      const text = box.read('log').trim().replaceAll('\n', ', ');
      box.write({ log: '' });
      return text;
    };
    return { box, takeLog };
  }

  test('goes by host type, runs some steps once, and undeploys in the opposite order', async () => {
    const { box, takeLog } = site(
      `${apps}, hosts: { web: { hostType: 'webserver' }, nfs: { hostType: 'share' } }`,
      "once: [{ hostType: 'appserver', task: 'warm' }, { hostType: 'appserver', task: 'migrate', when: 'afterFirst' }]",
    );
    const plan = await box.run(['fleet', 'plan', '--check']);
    expect([plan.exitCode, existsSync(estate.path('web', 'out')), takeLog()]).toEqual([3, false, '']);
    expect(plan.stdout).toContain('4 hosts in live: 4 differs.');
    await box.deploy('fleet', 'deploy');
    expect(takeLog()).toBe('-nfs, +nfs, -app1, +app1, migrate app1, -app2, +app2, warm app1, -web, +web');

    writeFileSync(estate.path('app2', 'out/version'), 'edited');
    const listing = await fleet(box, 'listing', '--check', '--limit', 'apps');
    expect([listing.exitCode, statesOf(listing)]).toEqual([3, { app1: 'ok', app2: 'differs' }]);
    expect(statesOf(await fleet(box, 'deploy', '--limit', 'appserver,!app2'))).toEqual({ app1: 'unchanged' });
    expect(takeLog()).toBe('');

    await box.deploy('fleet', 'undeploy');
    expect(takeLog()).toBe('-web, -app1, -app2, -nfs');
    expect(versions('web', 'app1', 'app2', 'nfs')).toEqual([null, null, null, null]);
  });

  test('stops at the failure limit, and can take back the hosts that it has changed', async () => {
    const { box, takeLog } = site("hosts: ['app1', 'app2', 'web']");
    await box.deploy('fleet', 'deploy', '--canary', '0', '--batch-size', '100%');
    expect(takeLog()).toMatch(/^(-\w+, ){3}\+/);
    box.write({ 'app/version': '2' });
    const undone = await fleet(box, 'deploy', '-P', 'bad=app2', '--rollback');
    expect([undone.exitCode, statesOf(undone)]).toEqual([1, { app1: 'rolled-back', app2: 'failed', web: 'skipped' }]);
    expect(versions('app1', 'app2', 'web')).toEqual(['1', '1', '1']);
    expect(takeLog()).toBe('-app1, +app1, -app2, -app1, +app1');

    // The host that is still drained goes first, and as the canary it stops even a tolerant rollout.
    const canary = await fleet(box, 'deploy', '-P', 'bad=app2', '--max-failures', '1');
    expect(statesOf(canary)).toEqual({ app1: 'skipped', app2: 'failed', web: 'skipped' });
    const tolerant = await fleet(box, 'deploy', '-P', 'bad=app1', '--max-failures', '1');
    expect([tolerant.exitCode, statesOf(tolerant)]).toEqual([1, { app1: 'failed', app2: 'changed', web: 'changed' }]);
  });

  test('hosts with different histories plan and roll back from their own, with no repository', async () => {
    const release = (revision) => published('app', revision, { local: { version: revision } });
    const fields = "repositories: [ivy('./repo')], components: { app: 'acme:app:+' },";
    const box = sandbox({ ...release('1'), 'deploy.config.ts': estate.config(apps, { fields }) });
    await box.deploy('fleet', 'deploy');
    box.write(release('2'));
    await box.deploy('fleet', 'deploy', '--limit', 'app2');
    box.write(release('3'));
    const { json } = await box.deploy('fleet', 'deploy');
    expect(json.hosts.map(({ modules }) => modules[0].from)).toEqual(['1', '2']);
    box.write({ repo: null, '.stowline': null });
    await box.deploy('fleet', 'rollback');
    expect(versions('app1', 'app2')).toEqual(['1', '2']);
    expect(statesOf(await fleet(box, 'rollback'))).toEqual({ app1: 'unchanged', app2: 'changed' });
    const refused = await fleet(box, 'rollback');
    expect([codesOf(refused), versions('app1', 'app2')]).toEqual([
      ['NO_SUCH_DEPLOYMENT', 'ROLLOUT_STOPPED'],
      ['1', '1'],
    ]);
  });

  test('resolves once, though a revision is published while hosts connect', async () => {
    const box = sandbox({ ...published('app', '1', { local: { version: '1' } }) });
    box.write(
      Object.fromEntries(
        Object.entries(published('app', '2', { local: { version: '2' } })).map(([path, bytes]) => [
          `new/${path}`,
          bytes,
        ]),
      ),
    );
    estate.hosts.app2.setLoginScript(`cp -r '${box.path('new/repo')}' '${box.directory}'`);
    const fields = "repositories: [ivy('./repo')], components: { app: 'acme:app:+' },";
    box.write({ 'deploy.config.ts': estate.config(apps, { fields, fleet: 'parallel: 1' }) });
    await box.deploy('fleet', 'deploy');
    estate.hosts.app2.setLoginScript('');
    expect([box.exists('repo/acme/app/2'), versions('app1', 'app2')]).toEqual([true, ['1', '1']]);
  });

  test('Ctrl-C lets the batch finish, and begins no other', async () => {
    const { box, takeLog } = site(apps, "drain: () => process.kill(process.pid, 'SIGINT')");
    const stopped = await fleet(box, 'deploy');
    expect([stopped.exitCode, statesOf(stopped), takeLog()]).toEqual([
      130,
      { app1: 'changed', app2: 'skipped' },
      '+app1',
    ]);
  });

  test('a step that does not exist, or a hook that fails, changes no host', async () => {
    const typo = site("hosts: { web: { hostType: 'w' } }", "once: [{ hostType: 'w', task: 'migrat' }]");
    expect(codesOf(await fleet(typo.box, 'deploy'))).toEqual(['UNKNOWN_TASK', 'ROLLOUT_STOPPED']);
    const { box } = site("hosts: ['web']", "drain() { throw new Error('the balancer is down'); }");
    const { json } = await fleet(box, 'deploy');
    expect(json.errors[0]).toMatchObject({ hosts: ['web'], location: expect.stringContaining('deploy.config.ts:') });
    expect(versions('web')).toEqual([null]);
  });
});
