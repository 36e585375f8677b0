import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { newKey } from '../signatures/keys';
import { checkout, needs } from '../support/requirements';
import { component, config, sandbox } from '../support/scenario';
import { codesOf, oldNode, statesOf, useHosts, withOldNode } from './support';

const names = ['one', 'two', 'three', 'four'];

const app = {
  'app/conf.properties': 'version=1\nzone=${zone}\n',
  'app/deploy.config.ts': component(
    "d.files.add('app', { from: './conf.properties' }); d.filters.template('t', { include: '*' });",
  ),
};

const task = (name, args, more = {}) => ({
  name,
  'stowline.deploy.bundle': { installation: '{{ stowline_installation }}', ...args },
  ...more,
});
const assert = (...that) => ({ 'ansible.builtin.assert': { that } });

/** Keeps Ansible out of the user's own home. */
const environmentOf = (box) => ({ HOME: box.directory, LC_ALL: 'C.UTF-8', PYTHONDONTWRITEBYTECODE: '1' });

needs('login', 'sshd', 'ssh', 'ansible-playbook').describe('Ansible', () => {
  const estate = useHosts(names);

  function playbook(box, ...args) {
    const lines = names.map((name) => {
      const { home } = estate.hosts[name];
      return `${name} ansible_remote_tmp=${home}/tmp stowline_installation="${home}/${estate.folder}"`;
    });
    box.write({
      hosts: `${lines.join('\n')}\n[all:vars]\nansible_python_interpreter=/usr/bin/python3\nstowline_variables={"zone":"north"}\n`,
    });
    const env = {
      ...environmentOf(box),
      PATH: process.env.PATH,
      ANSIBLE_COLLECTIONS_PATH: join(checkout, 'ansible'),
      ANSIBLE_SSH_ARGS: `-F ${estate.sshConfig}`,
      ANSIBLE_SSH_TRANSFER_METHOD: 'piped',
      ANSIBLE_PIPELINING: 'true',
    };
    const options = { cwd: box.directory, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] };
    const { status, stdout, stderr } = spawnSync('ansible-playbook', ['-i', 'hosts', ...args], options);
    const changed = [...stdout.matchAll(/^(\w+) +: ok=\d+ +changed=[1-9]/gm)].map((match) => match[1]).sort();
    return { status, changed, output: stdout + stderr };
  }

  test('the example playbook deploys a bundle, and reports no change the second time', async () => {
    const noise = `if (process.argv.some((word) => word.endsWith('start-release.js'))) {
      process.stdout.write('{"no": "line end"}');
      process.on('exit', () => process.stdout.write('{"errors":[],"warnings":[]}\\n'));
    }`;
    const box = sandbox({ ...app, 'deploy.config.ts': config("components: { app: './app' }", noise) });
    await box.deploy('bundle', '--out', 'b.tgz');
    const roll = () => playbook(box, 'stowline.deploy.rolling', '-e', `bundle=${box.path('b.tgz')}`, '-v');
    expect(roll()).toMatchObject({ status: 0, changed: names.toSorted() });
    for (const name of names) expect(estate.read(name, 'out/conf.properties')).toBe('version=1\nzone=north\n');
    const again = roll();
    expect(again).toMatchObject({ status: 0, changed: [] });
    expect(again.output).not.toContain('transferred');
  }, 300_000);

  test('check mode changes nothing, diff mode shows no secret, and a newer bundle is refused', async () => {
    const secret = { secret_properties: { zone: 'hidden-zone' } };
    const tasks = [
      task('check', { src: 'b1.tgz', ...secret }, { check_mode: true, register: 'check' }),
      { 'ansible.builtin.stat': { path: '{{ stowline_installation }}' }, register: 'folder' },
      task('install', { src: 'b1.tgz', ...secret }),
      task(
        'upgrade',
        { src: '{{ playbook_dir }}/b2.tgz', remote_src: true, keep: 1, ...secret },
        { register: 'upgrade' },
      ),
      task(
        'newer',
        { src: '{{ playbook_dir }}/newer.tgz', remote_src: true },
        { register: 'newer', ignore_errors: true },
      ),
      task('remove', { src: 'b2.tgz', state: 'absent', ...secret }, { register: 'remove' }),
      assert('check is changed', 'not folder.stat.exists', 'upgrade is changed', 'remove is changed'),
      assert("'format version 2' in newer.msg"),
    ];
    const box = sandbox({
      ...app,
      'deploy.config.ts': config("components: { app: './app' }"),
      'play.yml': JSON.stringify([{ hosts: 'one', gather_facts: false, tasks }]),
      'release.json': '{"format":"stowline-release","version":2}',
    });
    spawnSync('tar', ['-czf', 'newer.tgz', 'release.json'], { cwd: box.directory });
    await box.deploy('bundle', '--out', 'b1.tgz');
    box.write({ 'app/conf.properties': 'version=2\nzone=${zone}\n' });
    await box.deploy('bundle', '--out', 'b2.tgz');
    const { status, output } = playbook(box, 'play.yml', '--diff', '-v');
    expect({ status, output }).toMatchObject({ status: 0 });
    expect(output).toMatch(/^-version=1\n\+version=2$/m);
    expect(output).not.toContain('hidden-zone');
    expect(existsSync(estate.path('one', 'out/conf.properties'))).toBe(false);
    expect(readdirSync(estate.path('one', '.bundles')).filter((name) => name !== 'home')).toHaveLength(1);
  }, 300_000);

  needs(oldNode).test(
    'checks the signature, sends a Node once, runs in the background, and passes messages on',
    async () => {
      const failing = (name, args) => task(name, args, { register: name, ignore_errors: true });
      const signed = { src: 'b.tgz', allowed_signers: 'signers', properties: { zone: 'north' } };
      const tasks = [
        failing('altered', { ...signed, src: 'altered.tgz' }),
        failing('foreign', { ...signed, allowed_signers: 'others' }),
        failing('unsigned', {
          src: '{{ playbook_dir }}/unsigned.tgz',
          remote_src: true,
          allowed_signers: '{{ playbook_dir }}/signers',
        }),
        { 'ansible.builtin.stat': { path: '{{ stowline_installation }}' }, register: 'folder' },
        failing('old', { ...signed, node: oldNode }),
        failing('unusable', { ...signed, node_src: { 'linux-x64': 'wrong', 'linux-arm64': 'wrong' } }),
        task('first', signed, { async: 200, poll: 1, register: 'first' }),
        task('again', signed, { register: 'again' }),
        assert(
          "[altered, foreign, unsigned, old, unusable] | map(attribute='errors.0.code') | join(' ') == 'SIGNATURE_INVALID SIGNER_NOT_ALLOWED SIGNATURE_MISSING NODE_TOO_OLD NODE_UNUSABLE'",
          'not folder.stat.exists',
          'first is changed and first.finished',
          "'install-systemd-shop' in first.messages | join",
          'again is not changed and again.transferred_node is undefined',
        ),
      ];
      const box = sandbox({
        ...app,
        'deploy.config.ts': config(`components: { app: './app' },
        configure: (p) => p.deployment((d) => d.services.systemd('shop', { command: ['/bin/true'] }))`),
        'play.yml': JSON.stringify([{ hosts: 'one', gather_facts: false, tasks }]),
        wrong: Buffer.from('\x7fELF for no machine'),
      });
      const [key, other] = ['key', 'other'].map((name) => newKey(box.directory, name));
      await box.deploy('bundle', '--out', 'b.tgz', '--sign', key.file);
      box.write({
        signers: `*@example.com ${key.line}\n`,
        others: `ci ${other.line}\n`,
        'unsigned.tgz': readFileSync(box.path('b.tgz')),
        'altered.tgz': Buffer.concat([readFileSync(box.path('b.tgz')), Buffer.alloc(1)]),
        'altered.tgz.sig': box.read('b.tgz.sig'),
      });
      estate.hosts.one.setLoginScript(withOldNode);
      const { status, output } = playbook(box, 'play.yml');
      estate.hosts.one.setLoginScript('');
      expect({ status, output }).toMatchObject({ status: 0 });
      expect(estate.read('one', 'out/conf.properties')).toBe('version=1\nzone=north\n');
      const env = { PATH: '/usr/bin:/bin' };
      expect(spawnSync(estate.path('one', 'deploy'), ['plan', '--check'], { env }).status).toBe(0);
    },
    300_000,
  );

  test('a static or a dynamic inventory stands in for the config’s', async () => {
    const { one, two } = estate.hosts;
    const listing = {
      tag_app: { hosts: ['i-1', 'i-2'], vars: { stowline_variables: { zone: 'cloud' } } },
      tag_other: { hosts: ['i-3'] },
      _meta: { hostvars: { 'i-1': { ansible_host: 'three' }, 'i-2': { ansible_host: 'four' } } },
    };
    const box = sandbox({
      ...app,
      'group_vars/shop.yml': 'stowline_variables: { zone: static }',
      'hosts.ini': `\ufeff[apps]\nalpha ansible_host=127.0.0.1 ansible_port=${one.port}
        [webs]\nbeta ansible_ssh_common_args='-o "Port ${two.port}"' stowline_host_type=webserver
        [shop:children]\nwebs\napps\n`,
      'pool.sh': { mode: 0o755, content: `#!/bin/sh\necho '${JSON.stringify(listing)}'\n` },
      'broken.sh': { mode: 0o755, content: '#!/bin/sh\necho no credentials >&2; exit 1\n' },
    });
    const fleet = (environment, ...args) => {
      box.write({ 'deploy.config.ts': estate.config(environment, { fields: "components: { app: './app' }," }) });
      return box.run(['fleet', ...args, '--json'], { env: environmentOf(box) });
    };
    const fixed = await fleet(
      "ansible: 'hosts.ini', pools: { apps: { hostType: 'appserver' } }",
      'deploy',
      '-l',
      'shop',
    );
    expect(fixed.json.hosts.map(({ name, hostType, state }) => `${name} ${hostType} ${state}`)).toEqual([
      'alpha appserver changed',
      'beta webserver changed',
    ]);
    const dynamic = await fleet("ansible: { inventory: 'pool.sh', group: 'tag_app' }", 'deploy');
    expect(statesOf(dynamic)).toEqual({ 'i-1': 'changed', 'i-2': 'changed' });
    const zones = names.map((name) => /zone=(.*)/.exec(estate.read(name, 'out/conf.properties'))[1]);
    expect(zones).toEqual(['static', 'static', 'cloud', 'cloud']);
    box.write({ 'legacy.ini': Buffer.from('one city=Zürich', 'latin1') });
    expect((await fleet("ansible: 'legacy.ini'", 'plan')).stderr).toContain('Save it as UTF-8');
    const broken = await fleet("ansible: 'broken.sh'", 'plan');
    expect([codesOf(broken), broken.stderr]).toEqual([
      ['INVENTORY_UNREADABLE'],
      expect.stringContaining('credentials'),
    ]);
  });
});
