import { isDeepStrictEqual } from 'node:util';
import {
  callsOf,
  copyOf,
  deployAll,
  editedInstallation,
  firstRelease,
  installation,
  litterIn,
  recover,
  release,
  runWithFault,
  stateOf,
} from './support';

const owner = process.getuid?.() === 0 ? 'owner: 4000 + Number(properties.release), ' : '';
const switching = {
  block: `d.directories.add('site', { path: 'site', atomic: properties.plain === undefined });
    d.permissions.add('all', { path: '.', ${owner}group: ${process.getgid?.()} });`,
};
const plain = ['-P', 'plain=yes'];

async function siteInstallation(...runs) {
  const releases = [1, 2].map((number) => ({
    'site/page': `${number}`,
    'site/same': '',
    [`site/${number}`]: '',
    file: '',
  }));
  const box = installation(releases, switching);
  for (const args of runs) await box.deploy(...args);
  box.write({ 'out/site/upload': 'not ours' });
  return box;
}

/** With an atomic directory and, for root, an owner that changes. */
export const switches = [
  ['a switch', () => siteInstallation(release(2), release(1)), release(2)],
  ['becoming atomic', () => siteInstallation([...release(1), ...plain]), release(2)],
  ['becoming plain', () => siteInstallation(release(1)), [...release(2), ...plain]],
  [
    'removing an atomic directory',
    () => deployAll(installation([{ 'site/page': '' }], switching), 1),
    ['undeploy', '--no-sync'],
  ],
];

export const commands = [
  ['an install', async () => installation([firstRelease]), release(1)],
  ['an upgrade', editedInstallation, release(2)],
  ['a rollback', async () => deployAll(await editedInstallation(), 2), ['rollback', '--no-sync']],
  ['an undeploy', editedInstallation, ['undeploy', '--no-sync']],
];

/**
 * Strikes a fresh copy of an installation before each call by which the command changes the disk, unless
 * `howAt` has no answer for it. `check` gets the
 * state that the copy must then have: the old one up to the rename of the index, and the new one after it.
 */
export async function atEveryStep(prepared, args, howAt, check) {
  const reference = copyOf(prepared);
  const before = stateOf(reference);
  const { calls, exitCode } = await callsOf(reference, args);
  const after = stateOf(reference);
  expect(exitCode).toBe(0);
  expect(isDeepStrictEqual(before.tree, after.tree)).toBe(false);
  const point = calls.indexOf('rename .deploy/run/index.jsonl .deploy/index.jsonl');
  expect(point).toBeGreaterThan(10);
  for (const [position, call] of calls.entries()) {
    const how = howAt(position, calls);
    if (!how) continue;
    const box = copyOf(prepared);
    const result = await runWithFault(box, args, { how, at: position + 1 });
    const hasHappened = position > point;
    try {
      await check({ box, result, hasHappened, expected: hasHappened ? after : before });
    } catch (error) {
      error.message = `Struck before call ${position + 1}, ${call}:\n${result.stderr}\n${error.message}`;
      throw error;
    }
    box.remove();
  }
}

export async function expectRecovery({ box, hasHappened, expected }) {
  const wasUnderWay = box.exists('.deploy/run/journal.jsonl');
  const said = /was interrupted, and has now been (\w+)/.exec(await recover(box))?.[1];
  expect(said).toBe(wasUnderWay ? (hasHappened ? 'finished' : 'undone') : undefined);
  expect(stateOf(box)).toEqual(expected);
  expect(litterIn(box)).toEqual([]);
  expect(box.exists('.deploy/rescued')).toBe(false);
}
