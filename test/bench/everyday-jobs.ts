import assert from 'node:assert/strict';
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { jdkIn, nodeModulesIn } from './everyday-trees';
import { compare, deployCommand, runnerIn, shell } from './measure';
import { configFor } from './other-jobs';
import { write } from './workload';

export function folderJob({ directory, scratch }, rounds) {
  const { run, measure } = runnerIn(scratch);
  const { folder } = nodeModulesIn(directory);
  const site = join(scratch, 'from-folder');
  const rsync = ['rsync', '-a', '--delete', `${folder}/`, 'mirror'];
  write(join(site, 'deploy.config.ts'), configFor(JSON.stringify(folder)));
  run([...deployCommand, 'deploy'], site);
  run(rsync, site);
  compare({
    job: 'Nothing changed, from a folder of 13,500 files',
    peer: '`rsync -a --delete`',
    rounds: rounds * 2 + 1,
    ours() {
      const result = measure([...deployCommand, 'deploy'], site);
      assert.match(result.stdout, /Nothing changed/);
      return result;
    },
    theirs: () => measure(rsync, site),
  });
  run(['diff', '-r', '--no-dereference', 'out', 'mirror'], site);
}

function compareFirstInstall(job, name, tarball, scratch, rounds) {
  const { run, measure } = runnerIn(scratch);
  const folder = (side, round) => join(scratch, `${name}-${side}-${round}`);
  const spools = join(scratch, 'home/cache/tar');
  const warm = () => run(shell('cat "$1" > /dev/null', tarball));
  compare({
    job,
    peer: '`bsdtar`, `sync -f`',
    rounds,
    ours(round) {
      write(join(folder('site', round), 'deploy.config.ts'), configFor(`archive(${JSON.stringify(tarball)})`));
      // Not deleted: memory that was just freed is quicker to fill, which would favour this side.
      if (existsSync(spools)) renameSync(spools, folder('spools', round));
      warm();
      return measure([...deployCommand, 'deploy'], folder('site', round));
    },
    theirs(round) {
      mkdirSync(folder('peer', round));
      warm();
      return measure(shell('bsdtar -xf "$1"; sync -f .', tarball), folder('peer', round));
    },
  });
  run(['diff', '-r', '--no-dereference', join(folder('site', 0), 'out'), folder('peer', 0)]);
}

export function tarballJobs({ directory, scratch }, rounds) {
  compareFirstInstall(
    'First install of 13,500 files as tar.gz',
    'modules',
    nodeModulesIn(directory).tarball,
    scratch,
    rounds,
  );
  compareFirstInstall('First install of a JDK as tar.gz', 'jdk', jdkIn(directory).tarball, scratch, rounds);
}
