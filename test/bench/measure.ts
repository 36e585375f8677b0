import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const deployCommand = [process.execPath, join(__dirname, '../../dist/deploy.js')];

/** Runs whole processes in one directory, with a cache of its own. */
export function runnerIn(directory) {
  // Node reads this file at every start, which would flatter the comparison with `node -e 0`.
  const env = {
    ...process.env,
    NODE_EXTRA_CA_CERTS: undefined,
    STOWLINE_HOME: join(directory, 'home'),
    LC_ALL: 'C.UTF-8',
  };
  const run = ([program, ...args], cwd = directory) => {
    const result = spawnSync(program, args, {
      cwd,
      env,
      encoding: 'utf8',
      maxBuffer: 2 ** 30,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    if (result.status !== 0)
      throw new Error(
        `${program} ${args.join(' ')} failed:\n${result.error ?? ''}${result.stdout?.slice(-2000)}${result.stderr}`,
      );
    return result.stdout;
  };
  /** Starts with nothing waiting to be written, so that no job pays for the one before it. */
  const measure = (command, cwd = directory) => {
    const usage = join(directory, 'usage');
    run(['sync']);
    const start = performance.now();
    const stdout = run(['/usr/bin/time', '-o', usage, '-f', '%M %U %S', ...command], cwd);
    const seconds = (performance.now() - start) / 1000;
    const [kilobytes, user, system] = readFileSync(usage, 'utf8').split(' ').map(Number);
    return { seconds, megabytes: (kilobytes * 1024) / 1e6, cores: (user + system) / seconds, stdout };
  };
  return { run, measure };
}

function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs two jobs in turn, each going first every other round, and prints their row of the table. */
export function compare({ job, peer, rounds, ours, theirs, asDifference = false }) {
  const samples = { ours: [], theirs: [] };
  for (let round = 0; round < rounds; round++) {
    const sides = Object.entries({ ours, theirs });
    for (const [side, run] of round % 2 === 0 ? sides : sides.reverse()) samples[side].push(run(round));
  }
  const times = (side) => samples[side].map(({ seconds }) => seconds);
  const shown = (side) =>
    `${median(times(side)).toFixed(3)} (${Math.min(...times(side)).toFixed(2)}–${Math.max(...times(side)).toFixed(2)})`;
  const [own, other] = [median(times('ours')), median(times('theirs'))];
  const verdict = asDifference ? `+${((own - other) * 1000).toFixed(0)} ms` : `${(own / other).toFixed(2)}×`;
  const memory = Math.max(...samples.ours.map(({ megabytes }) => megabytes)).toFixed(0);
  const cores = median(samples.ours.map((sample) => sample.cores)).toFixed(1);
  console.log(`| ${[job, shown('ours'), peer, shown('theirs'), verdict, memory, cores].join(' | ')} |`);
}

export function printHead() {
  console.log('| Job | Stowline, s | Peer | Peer, s | Ratio | Peak MB | Cores busy |\n|---|---|---|---|---|---|---|');
}

/** A shell command whose values arrive as `$1`, `$2` and so on. */
export function shell(script, ...values) {
  return ['sh', '-ec', script, 'sh', ...values];
}
