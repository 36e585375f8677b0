import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readHistory } from '@stowline/core/state/history';
import { readIndex } from '@stowline/core/state/index-file';
import { sandbox, under } from '../support/scenario';
import { temporaryDirectory } from '../support/temporary';
import { throughLinks } from './trees';

/** One cache for a test file, so that each config is compiled once. */
const home = temporaryDirectory();

/** A config that deploys the folder `releases/<release>`, which `-P release=…` names. `block` adds to its deployment. */
export function releaseConfig({ fields = '', block = '', target = "localDirectory: './out'" } = {}) {
  return `import { appendFileSync, writeFileSync } from 'node:fs';
import { archive, defineDeployment } from 'stowline';
export default defineDeployment(({ properties }) => ({
  target: { ${target} },
  ${fields}
  configure(project) {
    project.deployment((d) => {
      d.files.add('app', { from: './releases/' + (properties.release ?? 1) });
      ${block}
    });
  },
}));
`;
}

/** A sandbox with these releases, numbered from 1. */
export function installation(releases, options = {}) {
  const files = Object.assign({}, ...releases.map((release, index) => under(`releases/${index + 1}`, release)));
  return sandbox({ 'deploy.config.ts': releaseConfig(options), ...files }, { env: { STOWLINE_HOME: home } });
}

export function copyOf(box) {
  const copy = sandbox({}, { env: { STOWLINE_HOME: home } });
  execFileSync('cp', ['-a', `${box.directory}/.`, copy.directory]);
  return copy;
}

/** The arguments that deploy a release. A flush waits for all that other tests write, so only its own tests have one. */
export function release(number) {
  return ['deploy', '-P', `release=${number}`, '--no-sync'];
}

export async function deployAll(box, ...numbers) {
  for (const number of numbers) await box.deploy(...release(number));
  return box;
}

/** See faults.cjs. */
export function faultEnvironment(fault, preload = join(__dirname, 'faults.cjs')) {
  return { NODE_OPTIONS: `--require ${JSON.stringify(preload)}`, FAULT: JSON.stringify(fault) };
}

export function runWithFault(box, args, fault) {
  return box.run([...args, '--json'], { env: faultEnvironment(fault) });
}

/** Runs a command, and returns its calls that change or flush the disk. */
export async function callsOf(box, args, env = {}) {
  const log = box.path('calls.log');
  const { exitCode, stderr } = await box.run(args, { env: { ...faultEnvironment({ log }), ...env } });
  const calls = readFileSync(log, 'utf8').trim().replaceAll(`${box.directory}/`, '').split('\n');
  rmSync(log);
  return { calls, exitCode, stderr };
}

/** The last moment at which a run can be undone: every live path has changed, and the index has not. */
export const beforeIndex = { match: '^rename .*run/index.jsonl' };
/** The run has happened, and is not yet in the history. */
export const afterIndex = { match: '^rename .*/old ' };

export async function crash(box, args, moment) {
  const { exitCode, stderr } = await runWithFault(box, args, { how: 'SIGKILL', ...moment });
  expect({ exitCode, stderr }).toMatchObject({ exitCode: null });
}

/** Takes the lock, recovers, and then finds nothing to do. */
export const recovery = ['rollback', '999', '--no-sync'];

export async function recover(box, options = {}) {
  const { stderr, json } = await box.run([...recovery, '--json'], options);
  expect(json.errors).toMatchObject([{ code: 'NO_SUCH_DEPLOYMENT' }]);
  return stderr;
}

/** Runs a command that must fail, and returns its errors. */
export async function errorsOf(box, ...args) {
  const { exitCode, json, stderr } = await box.run([...args, '--json']);
  expect({ exitCode, stderr }).toMatchObject({ exitCode: 1 });
  return json.errors;
}

export async function historyOf(box) {
  return (await box.deploy('history')).json.deployments;
}

export async function untilExists(file) {
  while (!existsSync(file)) await sleep(10);
}

/** What a run must not leave: staging folders, its journal, temporary files and its lock. */
export function litterIn(box) {
  return readdirSync(box.directory, { recursive: true }).filter((path) =>
    /(^|\/)(\.stowline-(?!tree-)[^/]*|run|lock,.*|leftover-.*|.*\.tmp)$/.test(path),
  );
}

/** The target, the index and the history, in a form that is the same for a copy of the installation. */
export function stateOf(box) {
  const stateDirectory = box.path('.deploy');
  const { records } = readIndex({ installationDirectory: box.directory, stateDirectory });
  return {
    tree: box.exists('out') ? throughLinks(box.tree('out', { modes: true })) : null,
    owners: [...records.keys()]
      .sort()
      .map((path) => statSync(path, { throwIfNoEntry: false }))
      .map((stats) => `${stats?.uid}:${stats?.gid}`),
    index: Object.fromEntries(
      [...records].map(([path, { type, content, mode, task, flags, owner }]) => [
        relative(box.directory, path),
        { type, content, mode, task, flags, owner },
      ]),
    ),
    history: readHistory(stateDirectory).map(({ id, command, counts, saved, outcome, directory }) => ({
      id,
      command,
      counts,
      saved,
      outcome,
      kept: Object.entries(throughLinks(box.tree(directory))).filter(([name]) => name.startsWith('files-')),
    })),
  };
}

/** Between them: each kind of step, swaps of file, directory and link, and a directory whose mode changes. */
export const firstRelease = {
  'app.txt': 'one',
  'conf.txt': 'shipped',
  'run.sh': 'run',
  current: { link: 'app.txt' },
  'to-file/inner': 'inner',
  'to-directory': 'file',
  'lib/': { mode: 0o755 },
};
export const secondRelease = {
  'app.txt': 'two',
  'conf.txt': 'shipped anew',
  'run.sh': { content: 'run', mode: 0o755 },
  current: { link: 'run.sh' },
  'to-file': 'now a file',
  'to-directory/inner': 'now inside',
  'lib/': { mode: 0o750 },
};

export async function editedInstallation(options = {}) {
  const box = await deployAll(installation([firstRelease, secondRelease], options), 1);
  box.write({ 'out/conf.txt': 'edited', 'out/foreign.txt': 'not ours' });
  return box;
}
