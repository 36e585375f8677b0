import { mkdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { startSshHosts } from '../support/sshd';
import { zipBytes } from '../support/zip';
import { compare, deployCommand, runnerIn, shell } from './measure';
import { filesOf, referenceRepository, upgradedComponents, write, zipOf } from './workload';

/** Every host gets them all, and version 2 of the assembly changes one. */
const componentsPerHost = 12;
const [upgraded] = upgradedComponents;

function configFor(repository, names, sshOptions) {
  const fleet = {
    sshOptions,
    installation: '~/by-stowline',
    parallel: names.length,
    rollout: { canary: 0, batchSize: '100%' },
    environments: { bench: { hosts: names } },
  };
  return `import { defineDeployment, ivy } from 'stowline';

export default defineDeployment(({ properties }) => ({
  repositories: [ivy(${JSON.stringify(repository)})],
  assembly: 'bench:all:' + properties.version,
  target: { localDirectory: './out' },
  fleet: ${JSON.stringify(fleet)},
}));
`;
}

/** As ssh counts them, with its own framing. */
function transfersIn(sshLog) {
  const found = readFileSync(sshLog, 'utf8').matchAll(/Transferred: sent (\d+), received (\d+)/g);
  return [...found].map(([, sent, received]) => ({ sent: Number(sent), received: Number(received) }));
}

function hostNames(components) {
  return Array.from({ length: Math.max(2, Math.round(components / 10)) }, (_, host) => `host${host}`);
}

/** With the settings that Ansible's manual gives for speed: pipelining, shared connections and no facts. */
function ansibleCommand(scratch, { hosts, sshConfig }, zips) {
  const lines = Object.values(hosts).map(({ name, home }) => `${name} home=${home} ansible_remote_tmp=${home}/tmp`);
  write(join(scratch, 'hosts'), `${lines.join('\n')}\n[all:vars]\nansible_python_interpreter=/usr/bin/python3\n`);
  const task = { unarchive: { src: '{{ item }}', dest: '{{ home }}/by-ansible' }, loop: zips };
  write(join(scratch, 'fleet.yml'), JSON.stringify([{ hosts: 'all', gather_facts: false, tasks: [task] }]));
  return [
    'env',
    `HOME=${scratch}`,
    `ANSIBLE_SSH_ARGS=-F ${sshConfig} -o ControlMaster=auto -o ControlPersist=30s`,
    'ANSIBLE_SSH_TRANSFER_METHOD=piped',
    'ANSIBLE_PIPELINING=true',
    ...['ansible-playbook', '-i', 'hosts', '--forks', String(lines.length), 'fleet.yml'],
  ];
}

/** 20 hosts on loopback, all at once, so the controller and the hosts share this machine's cores. One round each. */
export async function fleetJobs({ directory, scratch, components }) {
  const names = hostNames(components);
  const repository = referenceRepository(directory, componentsPerHost);
  const { run, measure } = runnerIn(scratch);
  const estate = await startSshHosts(join(scratch, 'hosts.d'), names);
  const sshLog = join(scratch, 'ssh.log');
  const site = join(scratch, 'fleet');
  const sshOptions = ['-F', estate.sshConfig, '-E', sshLog, '-o', 'LogLevel=VERBOSE'];
  write(join(site, 'deploy.config.ts'), configFor(repository, names, sshOptions));
  const homes = Object.values(estate.hosts).map(({ home }) => home);
  for (const home of homes) mkdirSync(join(home, 'by-ansible'));
  const all = Array.from({ length: componentsPerHost }, (_, component) => zipOf(repository, component, 1));
  const jobs = [
    ['first install', 1, all, 'Ansible `unarchive`'],
    ['nothing changed', 1, all, 'Ansible `unarchive`'],
    ['one component upgraded', 2, [zipOf(repository, upgraded, 2)], 'Ansible `unarchive` of that one alone'],
  ];
  const notes = [];
  try {
    for (const [job, version, zips, peer] of jobs) {
      write(sshLog, '');
      compare({
        job: `${names.length} hosts, ${job}`,
        peer,
        rounds: 1,
        ours: () => measure([...deployCommand, 'fleet', 'deploy', '-P', `version=${version}`], site),
        theirs: () => measure(ansibleCommand(scratch, estate, zips)),
      });
      const sent = transfersIn(sshLog).map((transfer) => transfer.sent);
      if (sent.length !== names.length) throw new Error(`${sent.length} connections for ${names.length} hosts.`);
      const archives = zips.reduce((sum, zip) => sum + statSync(zip).size, 0);
      notes.push(`| ${job} | ${Math.max(...sent)} | ${archives} |`);
    }
    for (const home of homes) run(['diff', '-rq', join(home, 'by-stowline/out'), join(home, 'by-ansible')]);
  } finally {
    await estate.stop();
  }
  console.log(['', '| Job | Bytes sent to a host | Bytes of the archives |', '|---|---|---|', ...notes].join('\n'));
}

/** A rollout that changes nothing, against the least that any tool in Node must do on each host. */
export async function idleFleetJob({ directory, scratch, components }, rounds) {
  const names = hostNames(components);
  const { run, measure } = runnerIn(scratch);
  const estate = await startSshHosts(join(scratch, 'idle-hosts'), names);
  const site = join(scratch, 'idle-fleet');
  const repository = referenceRepository(directory, componentsPerHost);
  // Both sides pay for the key exchange, so the ratio depends on it. The tests' is the cheapest.
  const plainConfig = join(scratch, 'default-key-exchange');
  write(plainConfig, readFileSync(estate.sshConfig, 'utf8').replace(/KexAlgorithms.*/, ''));
  const rollOut = [...deployCommand, 'fleet', 'deploy', '-P', 'version=1'];
  const startNode = 'config=$1; shift; for host; do ssh -n -F "$config" "$host" node -e 0 & done; wait';
  try {
    for (const [keyExchange, sshConfig] of [
      ["ssh's default key exchange", plainConfig],
      ['curve25519', estate.sshConfig],
    ]) {
      write(join(site, 'deploy.config.ts'), configFor(repository, names, ['-F', sshConfig]));
      for (const _ of ['installs', 'fills the caches']) run(rollOut, site);
      compare({
        job: `${names.length} hosts, nothing changed, ${keyExchange}`,
        peer: '`node -e 0` over ssh',
        rounds,
        ours: () => measure(rollOut, site),
        theirs: () => measure(shell(startNode, sshConfig, ...names)),
      });
    }
  } finally {
    await estate.stop();
  }
}

const changes = [
  ['1% of its entries rewritten', (content) => Buffer.from(content).reverse()],
  ['a line added to 1% of its entries', (content) => Buffer.concat([Buffer.from('a line\n'), Buffer.from(content)])],
];

/** Each upgrade comes from a folder and a cache that have never seen the earlier archive. The row is in bytes. */
export async function differenceJob({ scratch, components }) {
  const { run, measure } = runnerIn(scratch);
  const estate = await startSshHosts(join(scratch, 'difference-hosts'), ['host']);
  const { home } = estate.hosts.host;
  const [tree, sshLog] = [join(scratch, 'unpacked'), join(scratch, 'difference.log')];
  const sshOptions = ['-F', estate.sshConfig, '-E', sshLog, '-o', 'LogLevel=VERBOSE'];
  const files = Object.assign({}, ...Array.from({ length: components * 0.85 }, (_, part) => filesOf(part, 1)));
  const counted = (command, cwd) => {
    write(sshLog, '');
    return { ...measure(command, cwd), ...transfersIn(sshLog)[0] };
  };
  const rollOut = (version) => {
    const site = join(scratch, `machine-${version}`);
    const fleet = { sshOptions, installation: '~/by-stowline', environments: { bench: { hosts: ['host'] } } };
    write(join(site, `shop-${version}.zip`), zipBytes(files));
    write(
      join(site, 'deploy.config.ts'),
      `import { archive } from 'stowline';
      export default { target: { localDirectory: './out' }, fleet: ${JSON.stringify(fleet)},
        configure: (p) => p.deployment((d) => d.files.add('shop', { from: archive('./shop-${version}.zip') })) };`,
    );
    const { size } = statSync(join(site, `shop-${version}.zip`));
    return { size, ...counted(['env', `STOWLINE_HOME=${site}/home`, ...deployCommand, 'fleet', 'deploy'], site) };
  };
  const shown = ({ sent, received, seconds }) =>
    `${(sent / 1e3).toFixed(0)} kB sent, ${(received / 1e3).toFixed(0)} kB back, ${seconds.toFixed(1)} s`;
  try {
    for (const [name, content] of Object.entries(files)) write(join(tree, name), content);
    run(['cp', '-al', tree, join(home, 'by-rsync')]);
    rollOut(0);
    for (const [version, [job, change]] of changes.entries()) {
      for (const name of Object.keys(files).filter((_, position) => position % 100 === 10 + version)) {
        files[name] = change(files[name]);
        rmSync(join(tree, name));
        write(join(tree, name), files[name]);
      }
      const ours = rollOut(version + 1);
      const theirs = counted([
        'rsync',
        '-az',
        '--delete',
        '-e',
        `ssh ${sshOptions.join(' ')}`,
        `${tree}/`,
        `host:${home}/by-rsync`,
      ]);
      const ratio = `${(ours.sent / theirs.sent).toFixed(2)}×`;
      const cells = [
        `Zip of ${(ours.size / 1e6).toFixed(0)} MB, ${job}`,
        shown(ours),
        '`rsync -z`, unpacked',
        shown(theirs),
        ratio,
      ];
      console.log(`| ${[...cells, ours.megabytes.toFixed(0), ours.cores.toFixed(1)].join(' | ')} |`);
    }
    run(['diff', '-rq', join(home, 'by-stowline/out'), join(home, 'by-rsync')]);
  } finally {
    await estate.stop();
  }
}
