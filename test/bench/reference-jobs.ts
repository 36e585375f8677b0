import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { compare, deployCommand, runnerIn, shell } from './measure';
import {
  filteredComponents,
  referenceConfig,
  referenceRepository,
  settingsOf,
  upgradedComponents,
  write,
  zipOf,
} from './workload';

/** The reference workload, with what its jobs share. */
export function prepareReference({ directory, scratch, components }) {
  const repository = referenceRepository(directory, components);
  const { run, measure } = runnerIn(scratch);
  const zipsOf = (version) =>
    Array.from({ length: components }, (_, component) =>
      zipOf(repository, component, upgradedComponents.includes(component) ? version : 1),
    );
  const site = (name) => {
    const folder = join(scratch, name);
    if (!existsSync(folder)) write(join(folder, 'deploy.config.ts'), referenceConfig(repository));
    return folder;
  };
  const deploy = (name, ...args) => measure([...deployCommand, ...args], site(name));
  /** Some systems drop idle pages within minutes, and the side that goes first would pay for reading them again. */
  const warmed = (folder, job) => {
    run(shell('find "$1" -type f -print0 | xargs -0 cat > /dev/null', folder));
    return job();
  };
  const unzip = (name, version) => {
    mkdirSync(join(scratch, name));
    write(join(scratch, 'zips'), zipsOf(version).join('\0'));
    return measure(
      shell('xargs -0 -n 1 -P "$1" bsdtar -C "$2" -xf < zips; sync -f "$2"', String(availableParallelism()), name),
    );
  };
  /** The filtered files are checked, and then made the same in the peer's tree. */
  const assertSameTree = (ours, theirs) => {
    for (let component = 0; component < filteredComponents; component++) {
      const file = join(scratch, theirs, settingsOf(component));
      write(file, readFileSync(file, 'utf8').replace(/port=80$/m, 'port=8080'));
    }
    run(['diff', '-r', join(ours, 'out'), theirs]);
  };
  // Fills the cache with the compiled scripts.
  deploy('warm', 'plan');
  return { scratch, repository, warmed, zipsOf, run, measure, deploy, unzip, assertSameTree };
}

export function referenceJobs({ repository, warmed, zipsOf, run, measure, deploy, unzip, assertSameTree }, rounds) {
  const quickRounds = rounds * 2 + 1;
  compare({
    job: 'First install',
    peer: '`bsdtar` per core, `sync -f`',
    rounds,
    ours: (round) => warmed(repository, () => deploy(`site${round}`, 'deploy')),
    theirs: (round) => warmed(repository, () => unzip(`peer${round}`, 1)),
  });
  assertSameTree('site0', 'peer0');

  const unchanged = (...args) => {
    const result = deploy('site0', 'deploy', ...args);
    assert.match(result.stdout, /Nothing changed/);
    return result;
  };
  run(['cp', '-a', 'peer0', 'mirror']);
  compare({
    job: 'Nothing changed',
    peer: '`rsync -a --delete`',
    rounds: quickRounds,
    ours: () => unchanged(),
    theirs: () => measure(['rsync', '-a', '--delete', 'peer0/', 'mirror']),
  });
  // The rules differ from run to run, so that no file set rests and each file is matched against them.
  compare({
    job: 'Nothing changed but the rules: 300 filters and 300 handlers',
    peer: 'Stowline with a few',
    rounds,
    ours: (round) => unchanged('-P', `rules=${300 + round}`),
    theirs: (round) => unchanged('-P', `rules=${1 + round}`),
  });
  unchanged();

  // Version 2 shares all else with version 1, so that rsync finds only the change. Its times differ from theirs.
  run(['cp', '-al', 'peer0', 'next']);
  for (const component of upgradedComponents) run(['bsdtar', '-C', 'next', '-xmf', zipsOf(2)[component]]);
  const versionIn = (round) => 2 - (round % 2);
  compare({
    job: `Upgrade of ${upgradedComponents.length} components`,
    peer: '`rsync -a --delete`, `sync -f`',
    rounds: quickRounds,
    ours: (round) => deploy('site0', 'deploy', '-P', `version=${versionIn(round)}`),
    theirs: (round) =>
      measure(shell('rsync -a --delete "$1/" mirror; sync -f mirror', versionIn(round) === 2 ? 'next' : 'peer0')),
  });
  assertSameTree('site0', 'mirror');

  compare({
    job: '`listing --verify`',
    peer: '`sha256sum`',
    rounds,
    ours: () => warmed('site0/out', () => deploy('site0', 'listing', '--verify', '--check')),
    theirs: () =>
      warmed('site0/out', () => measure(shell('find site0/out -type f -print0 | xargs -0 sha256sum > sums'))),
  });
  compare({
    job: '`undeploy`, history kept',
    peer: '`rm -rf`',
    rounds,
    ours: (round) => warmed(`site${round}/out`, () => deploy(`site${round}`, 'undeploy')),
    theirs: (round) => warmed(`peer${round}`, () => measure(['rm', '-rf', `peer${round}`])),
  });
  run(['test', '!', '-e', 'site0/out']);
}
