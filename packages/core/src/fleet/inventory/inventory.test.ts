import { ansibleHosts } from './ansible-hosts';
import { checkFleet } from './check-fleet';
import { findListedHost, listedHosts } from './list-hosts';
import { selectHosts } from './select-hosts';

const fleet = {
  user: 'shop',
  sshOptions: ['-4'],
  variables: { db: { port: 1, name: 'shop' } },
  environments: {
    live: {
      port: 2222,
      pools: {
        apps: { hostType: 'appserver', hosts: ['app1', 'app2', 'app3'], variables: { db: { port: 2 } } },
        east: { hosts: ['app2', 'web'], sshOptions: ['-J', 'gate'] },
      },
      hosts: { app2: { address: '10.0.0.2', user: 'other' } },
    },
    test: { hosts: ['web'] },
  },
};

test('settings come from the host, then its pools, its environment and the fleet', () => {
  expect(listedHosts(fleet, 'live')[1]).toEqual({
    name: 'app2',
    address: '10.0.0.2',
    environment: 'live',
    pools: ['apps', 'east'],
    user: 'other',
    port: 2222,
    hostType: 'appserver',
    sshOptions: ['-J', 'gate', '-4'],
    variables: { db: { port: 2, name: 'shop' } },
  });
});

test('a run on one machine finds its entry, unless two environments have it', () => {
  expect(findListedHost(fleet, { host: 'APP1' })).toMatchObject({ name: 'app1', environment: 'live' });
  expect(findListedHost(fleet, { host: 'web' })).toBeUndefined();
  expect(findListedHost(fleet, { host: 'web', environment: 'test' })).toMatchObject({ pools: [] });
});

test.each([
  [['app{1,3}'], 'app1 app3'],
  [['appserver, !east'], 'app1 app3'],
  [['!app[12]'], 'app3 web'],
  [['WEB', 'app1'], 'app1 web'],
])('--limit %j chooses %s', (limits, names) => {
  expect(selectHosts(listedHosts(fleet, 'live'), limits).map(({ name }) => name)).toEqual(names.split(' '));
});

test.each(['!ap3', '', 'app1,'])('--limit %j, of which a part matches nothing, is refused', (limit) => {
  expect(() => selectHosts(listedHosts(fleet, 'live'), [limit])).toThrow('matches no host');
});

test('all faults of an inventory are reported together', () => {
  const hosts = {
    '-v': {},
    a: { address: '-oPort=1' },
    b: { address: 'b c' },
    c: { address: 'c:22' },
    d: { user: '$(id)' },
    e: { port: 70_000 },
    f: { installation: 'relative' },
    g: { adress: 'g' },
    fine: { address: 'fe80::1%eth0' },
  };
  const check = () => checkFleet({ environments: { live: { hosts } }, rollout: { batchSize: '0%' } });
  expect(check).toThrow(expect.objectContaining({ problems: Array(9).fill(expect.anything()) }));
});

describe('an Ansible listing', () => {
  const listingOf = (variables) => ({
    all: { children: ['ungrouped', 'outer'] },
    outer: { children: ['inner', 'empty'] },
    inner: { hosts: [{ __ansible_unsafe: 'h' }] },
    _meta: { hostvars: { h: variables } },
  });

  test('gives values as a cloud plugin wraps them, and leaves other variables alone', () => {
    const variables = { ansible_host: { __ansible_unsafe: '10.0.0.1' }, ansible_port: '22', other: '{{ x }}' };
    expect(ansibleHosts(listingOf(variables), 'f')).toEqual([
      {
        name: 'h',
        pools: ['outer', 'inner'],
        options: { address: '10.0.0.1', port: 22, sshOptions: [] },
        defaults: { sshOptions: [] },
      },
    ]);
  });

  test.each([
    [{ ansible_user: '{{ admin }}' }, 'template'],
    [{ stowline_variables: { pw: { __ansible_vault: '…' } } }, 'Vault'],
    [{ ansible_connection: 'local' }, 'not ssh'],
    [{ ansible_connection: 'winrm' }, 'Windows'],
    [{ ansible_shell_type: 'powershell' }, 'Windows'],
    [{ ansible_password: 'pw' }, 'password'],
    [{ ansible_ssh_executable: './tunnel' }, 'not ssh'],
    [{ ansible_ssh_common_args: "-o 'open" }, 'quote'],
    [{ stowline_host_type: 'web  # checked' }, "'hostType'"],
    [{ STOWLINE_HOST_TYPE: 'web' }, 'would be ignored'],
    [{ ansible_host: '-v' }, "'address'"],
  ])('with %j is refused', (variables, cause) => {
    expect(() => ansibleHosts(listingOf(variables), 'f')).toThrow(cause);
  });
});
