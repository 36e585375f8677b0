import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { newKey, opensshAccepts } from '../signatures/keys';
import { needs } from '../support/requirements';
import { sandbox } from '../support/scenario';
import { codesOf, frozen, published, useHosts } from './support';

needs('login', 'sshd', 'ssh').describe("a fleet's saved plan", () => {
  const estate = useHosts(['a', 'b']);
  const apply = (box, ...args) => box.run(['fleet', 'deploy', '--plan', 'plan.json', ...args, '--json']);
  const versions = () => ['a', 'b'].map((name) => estate.read(name, 'out/version'));
  const release = (revision) => published('app', revision, { local: { version: revision } });

  test('is applied from another checkout at the planned revisions, on all hosts or on none', async () => {
    const checkout = (more) => ({
      ...release('1'),
      'deploy.config.ts': estate.config(
        "variables: { pw: secret(process.env.PW) }, hosts: (process.env.HOSTS ?? 'a').split(',')",
        {
          imports: "import { secret } from 'stowline';",
          fields: `repositories: [ivy('./repo')], components: { app: 'acme:app:+' },
          configure: (p) => p.deployment((d) => d.files.add('pw', { content: { pw: p.variables.get('pw') } })),`,
        },
      ),
      ...more,
    });
    const env = { HOSTS: 'a,b', PW: 'first-password' };
    const planner = sandbox(checkout(), { env });
    const { json: saved } = await planner.deploy('fleet', 'plan', '--out', 'plan.json');
    expect(planner.read('plan.json')).not.toContain(env.PW);

    const box = sandbox(checkout({ ...release('2'), 'plan.json': planner.read('plan.json') }), { env });
    const fewer = await box.run(['fleet', 'deploy', '--plan', 'plan.json'], { env: { HOSTS: 'a' } });
    expect(fewer.stderr).toMatch(/The host b is gone.*PLAN_STALE|PLAN_STALE.*The host b is gone/s);
    mkdirSync(estate.path('b', 'out'));
    writeFileSync(estate.path('b', 'out/version'), 'by hand');
    const stale = await apply(box, '--max-failures', '1');
    expect([codesOf(stale), versions()]).toEqual([
      ['PLAN_STALE', 'PLAN_STALE'],
      [null, 'by hand'],
    ]);
    expect(stale.json.errors[0]).toMatchObject({ hosts: ['b'], message: expect.stringContaining('version') });

    rmSync(estate.path('b', 'out'), { recursive: true });
    const { json } = await apply(box, '--message', 'ticket 7');
    expect([json.errors, versions()]).toEqual([undefined, ['1', '1']]);
    expect(json.rollout).toMatchObject({ message: 'ticket 7', plan: saved.plan.sha256 });
    const history = execFileSync(estate.path('a', 'deploy'), ['history', '--json'], { encoding: 'utf8' });
    expect(history).toMatch(new RegExp(`(?=.*ticket 7).*${saved.plan.sha256}`));
  });

  test('of version 1 is applied', async () => {
    const box = sandbox({ ...frozen('plan-1'), ssh_config: readFileSync(estate.sshConfig) });
    await box.deploy('fleet', 'deploy', '--plan', 'plan.json');
    expect(readFileSync(join(estate.hosts.a.home, 'frozen-plan/out/zone'), 'utf8')).toBe('north');
  });

  test('with trust needs a signature, and the modules of a rollout or a bundle need theirs', async () => {
    const trust = "trust: { allowedSigners: './signers' },";
    const box = sandbox({ ...release('1'), 'deploy.config.ts': estate.config("hosts: ['a']", { fields: trust }) });
    box.write({ signers: `ci ${newKey(box.directory, 'key').line}\n` });
    await box.deploy('fleet', 'plan', '--out', 'plan.json', '--sign', 'key');
    expect(opensshAccepts(box.path('plan.json'), box.path('signers'))).toBe(true);
    expect((await apply(box)).json.errors).toBeUndefined();
    const text = box.read('plan.json');
    for (const [code, changed] of [
      ['SIGNATURE_INVALID', `${text} `],
      ['PLAN_TOO_NEW', text.replace('"version": 1', '"version": 2')],
      ['INVALID_PLAN', text.replace('"hosts"', '"hots"')],
    ]) {
      box.write({ 'plan.json': changed });
      expect(codesOf(await apply(box))).toEqual([code]);
    }

    const fields = `${trust} repositories: [ivy('./repo')], components: { app: 'acme:app:1' },`;
    box.write({ 'deploy.config.ts': estate.config("hosts: ['a']", { fields }) });
    for (const command of [
      ['fleet', 'deploy'],
      ['bundle', '--out', 'b.tgz'],
    ])
      expect(codesOf(await box.run([...command, '--json']))[0]).toBe('SIGNATURE_MISSING');
  });
});
