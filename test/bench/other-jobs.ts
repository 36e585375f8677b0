import { createWriteStream, existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { ZipFile } from 'yazl';
import { zipBytes } from '../support/zip';
import { compare, deployCommand, runnerIn, shell } from './measure';
import { filesOf, text, write } from './workload';

export function configFor(source) {
  return `import { archive, defineDeployment } from 'stowline';

export default defineDeployment({
  target: { localDirectory: './out' },
  configure: (project) => project.deployment((d) => d.files.add('all', { from: ${source} })),
});
`;
}

export function smallJob({ scratch }, rounds) {
  const { run, measure } = runnerIn(scratch);
  const site = join(scratch, 'small');
  write(join(site, 'deploy.config.ts'), configFor("'./files'"));
  for (let file = 0; file < 10; file++) write(join(site, `files/${file}.txt`), `file ${file}\n`);
  for (let warm = 0; warm < 2; warm++) run([...deployCommand, 'deploy'], site);
  compare({
    job: '10 files, nothing changed',
    peer: '`node -e 0`',
    rounds: rounds * 8,
    asDifference: true,
    ours: () => measure([...deployCommand, 'deploy'], site),
    theirs: () => measure([process.execPath, '-e', '0']),
  });
}

function compareWithOneBsdtar(job, zip, scratch, rounds) {
  const { run, measure } = runnerIn(scratch);
  const folder = (name, round) => join(scratch, `${name}-${job.replace(/\W/g, '')}-${round}`);
  compare({
    job,
    peer: '`bsdtar`, `sync -f`',
    rounds,
    ours(round) {
      write(join(folder('site', round), 'deploy.config.ts'), configFor(`archive(${JSON.stringify(zip)})`));
      return measure([...deployCommand, 'deploy'], folder('site', round));
    },
    theirs(round) {
      mkdirSync(folder('peer', round));
      return measure(shell('bsdtar -xf "$1"; sync -f .', zip), folder('peer', round));
    },
  });
  run(['diff', '-r', join(folder('site', 0), 'out'), folder('peer', 0)]);
}

export function oneArchiveJob({ directory, scratch }, rounds) {
  const zip = join(directory, 'all.zip');
  if (!existsSync(zip))
    write(zip, zipBytes(Object.assign({}, ...Array.from({ length: 200 }, (_, component) => filesOf(component, 1)))));
  compareWithOneBsdtar('One archive of 50,000 entries', zip, scratch, rounds);
}

export async function hugeEntryJob({ directory, scratch }) {
  const zip = join(directory, 'huge.zip');
  if (!existsSync(zip)) {
    console.error(`Generating ${zip}`);
    const mebibyte = text().subarray(0, 2 ** 20);
    const file = new ZipFile();
    file.addReadStream(Readable.from(Array(5 * 1024).fill(mebibyte)), 'huge.txt', {
      forceZip64Format: true,
      compressionLevel: 1,
    });
    file.end();
    await pipeline(file.outputStream, createWriteStream(`${zip}.part`));
    renameSync(`${zip}.part`, zip);
  }
  compareWithOneBsdtar('One entry of 5 GiB', zip, scratch, 1);
}

/** One round each, as these take minutes. */
export function slowPeerJobs({ scratch, zipsOf, measure, deploy, assertSameTree }) {
  const zips = JSON.stringify(zipsOf(1));
  write(
    join(scratch, 'gradle/build.gradle'),
    `task install(type: Sync) { ${zips}.each { from zipTree(it) }; into '../by-gradle' }\n`,
  );
  const task = {
    unarchive: { src: '{{ item }}', dest: join(scratch, 'by-ansible'), remote_src: true },
    loop: zipsOf(1),
  };
  write(
    join(scratch, 'play.yml'),
    JSON.stringify([{ hosts: 'localhost', connection: 'local', gather_facts: false, tasks: [task] }]),
  );
  mkdirSync(join(scratch, 'by-ansible'));
  const peers = {
    gradle: [
      'Gradle `Sync`, no daemon',
      ['gradle', '--offline', '--no-daemon', '-g', 'gradle-home', '-p', 'gradle', 'install'],
    ],
    ansible: ['Ansible `unarchive`', ['ansible-playbook', 'play.yml']],
  };
  for (const [name, [peer, command]] of Object.entries(peers)) {
    for (const job of ['First install', 'Nothing changed'])
      compare({ job, peer, rounds: 1, ours: () => deploy(`beside-${name}`, 'deploy'), theirs: () => measure(command) });
    assertSameTree(`beside-${name}`, `by-${name}`);
  }
}
