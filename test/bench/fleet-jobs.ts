import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { startSshHosts } from '../support/sshd';
import { compare, deployCommand, runnerIn } from './measure';
import { referenceRepository, upgradedComponents, write, zipOf } from './workload';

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
  const names = Array.from({ length: Math.max(2, Math.round(components / 10)) }, (_, host) => `host${host}`);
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
      // As ssh counts them, with its own framing.
      const sent = [...readFileSync(sshLog, 'utf8').matchAll(/Transferred: sent (\d+)/g)].map(([, bytes]) => +bytes);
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
