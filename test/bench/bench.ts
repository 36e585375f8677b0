import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { findProgram } from '../support/requirements';
import { folderJob, tarballJobs } from './everyday-jobs';
import { differenceJob, fleetJobs, idleFleetJob } from './fleet-jobs';
import { groovyJob } from './groovy-jobs';
import { printHead } from './measure';
import { hugeEntryJob, oneArchiveJob, slowPeerJobs, smallJob } from './other-jobs';
import { prepareReference, referenceJobs } from './reference-jobs';
import { secretJobs } from './secret-jobs';
import { xmlJobs } from './xml-jobs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '5' },
    scale: { type: 'string', default: '1' },
    directory: { type: 'string', default: join(tmpdir(), 'stowline-bench') },
  },
});

const jobs = {
  reference: { needs: ['bsdtar', 'rsync'], run: (place, rounds) => referenceJobs(prepareReference(place), rounds) },
  small: { needs: [], run: smallJob },
  folder: { needs: ['bsdtar', 'rsync'], run: folderJob },
  tarballs: { needs: ['bsdtar'], run: tarballJobs },
  groovy: { needs: [], run: groovyJob },
  secrets: { needs: [], run: secretJobs },
  xml: { needs: ['xmllint'], run: xmlJobs },
  'one-archive': { needs: ['bsdtar'], run: oneArchiveJob },
  'huge-entry': { needs: ['bsdtar'], run: hugeEntryJob },
  fleet: { needs: ['sshd', 'ssh', 'ansible-playbook', 'unzip'], run: fleetJobs },
  'idle-fleet': { needs: ['sshd', 'ssh'], run: idleFleetJob },
  difference: { needs: ['sshd', 'ssh', 'rsync'], run: differenceJob },
  'slow-peers': {
    needs: ['gradle', 'ansible-playbook', 'unzip'],
    run: (place) => slowPeerJobs(prepareReference(place)),
  },
};

async function main() {
  const chosen =
    positionals.length > 0 ? positionals : ['small', 'folder', 'tarballs', 'reference', 'idle-fleet', 'difference'];
  const unknown = chosen.filter((name) => !jobs[name]);
  if (unknown.length > 0) throw new Error(`There is no job ${unknown}. Choose from: ${Object.keys(jobs).join(', ')}.`);
  const missing = ['time', ...chosen.flatMap((name) => jobs[name].needs)].filter((program) => !findProgram(program));
  if (missing.length > 0)
    throw new Error(`Missing: ${missing.join(', ')}. docs/performance.md names their Debian packages.`);

  const directory = resolve(values.directory);
  mkdirSync(directory, { recursive: true });
  console.log(
    `${availableParallelism()} cores (${cpus()[0]?.model}), Node ${process.version}. Medians, with the range.\n`,
  );
  printHead();
  // Nothing is deleted until the end: ext4 is slow to reuse inodes that were just freed.
  const scratch = mkdtempSync(join(directory, 'run-'));
  try {
    for (const name of chosen)
      await jobs[name].run({ directory, scratch, components: 200 * Number(values.scale) }, Number(values.rounds));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
