import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, chownSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { handOver, nobody } from './other-user';
import {
  afterIndex,
  beforeIndex,
  copyOf,
  crash,
  deployAll,
  errorsOf,
  firstRelease,
  installation,
  litterIn,
  recover,
  recovery,
  release,
  secondRelease,
  stateOf,
} from './support';

const mounted = [];

function mount(box, path, ...args) {
  mkdirSync(box.path(path), { recursive: true });
  execFileSync('mount', [...args, box.path(path)]);
  mounted.push(box.path(path));
}

const mountSmall = (box, path) => mount(box, path, '-t', 'tmpfs', '-o', 'size=256k,mode=755', 'tmpfs');

afterEach(() => {
  for (const path of mounted.splice(0).reverse()) execFileSync('umount', ['-l', path]);
});

/** Root in a container may still be unable to mount. */
const canMount = spawnSync('unshare', ['-m', 'mount', '-t', 'tmpfs', 'tmpfs', temporaryDirectory()]).status === 0;

(canMount ? needs('root').describe : describe.skip)('on real file systems', () => {
  const large = () => randomBytes(90_000).toString('hex');
  const full = { code: 'FILE_SYSTEM', hint: expect.stringContaining('The disk is full') };

  test.each([
    ['the target', 'out', large(), large()],
    ['the state, by what the run displaces', '.deploy', large() + large(), 'small'],
  ])('a full disk under %s changes nothing', async (_, path, first, second) => {
    const box = installation([
      { a: '1', big: first },
      { a: '2', big: second },
    ]);
    mountSmall(box, path);
    await deployAll(box, 1);
    const before = stateOf(box);
    expect(await errorsOf(box, 'deploy', '-P', 'release=2')).toMatchObject([full]);
    expect(stateOf(box)).toEqual(before);
    expect(litterIn(box)).toEqual([]);
    execFileSync('mount', ['-o', 'remount,size=2m', box.path(path)]);
    await deployAll(box, 2);
    expect(box.read('out/big')).toBe(second);
  });

  test('on a disk with no byte free, a crashed run is undone and a new one refused', async () => {
    const box = installation([firstRelease, secondRelease]);
    for (const path of ['out', '.deploy']) mountSmall(box, path);
    await deployAll(box, 1);
    const before = stateOf(box);
    const fill = (path) =>
      expect(() => writeFileSync(box.path(path, 'filler'), Buffer.alloc(2 ** 20))).toThrow('ENOSPC');
    await crash(box, release(2), beforeIndex);
    for (const path of ['out', '.deploy']) fill(path);
    expect(await recover(box)).toContain('undone');
    fill('.deploy');
    expect(await errorsOf(box, ...release(2))).toMatchObject([full]);
    box.write({ 'out/filler': null });
    expect(stateOf(box)).toEqual(before);
    expect(litterIn(box)).toEqual([]);
  });

  test('local, share and state on three file systems, with a bind mount and a link to a fourth', async () => {
    const withParts = (files, n) => ({ ...files, 'bound/file': n, 'logs/file': n });
    const box = installation([withParts(firstRelease, '1'), withParts(secondRelease, '2')], {
      target: "localDirectory: './out/local', shareDirectory: './out/share'",
      block: "d.files.add('shared', { from: './releases/' + properties.release, into: d.target.shareDirectory });",
    });
    for (const path of ['out/local', 'out/share', '.deploy', 'out/fourth']) mountSmall(box, path);
    box.write({ 'out/local/logs': { link: '../fourth' }, 'out/local/origin/': {} });
    mount(box, 'out/local/bound', '--bind', box.path('out/local/origin'));
    const empty = stateOf(box).tree;
    await deployAll(box, 1);
    const first = stateOf(box);
    for (const moment of [beforeIndex, { match: '^copyFile', at: 2 }]) {
      await crash(box, release(2), moment);
      await recover(box);
      expect(stateOf(box)).toEqual(first);
    }
    await box.deploy('deploy', '-P', 'release=2');
    const second = stateOf(box).tree;
    expect(second).toMatchObject({
      'fourth/file': '0644 2',
      'local/origin/file': '0644 2',
      'share/app.txt': '0644 two',
    });
    await box.deploy('undeploy');
    expect(stateOf(box).tree).toEqual(empty);
    for (const tree of [second, first.tree]) {
      await box.deploy('rollback');
      expect(stateOf(box).tree).toEqual(tree);
    }
    expect(litterIn(box)).toEqual([]);
  });

  test('a run is finished though its state has moved to another file system since the crash', async () => {
    const crashed = await deployAll(installation([{ a: '1' }, { a: '2' }]), 1);
    await crash(crashed, release(2), afterIndex);
    const box = copyOf(crashed);
    mountSmall(box, '.deploy');
    execFileSync('cp', ['-a', `${crashed.path('.deploy')}/.`, box.path('.deploy')]);
    await box.deploy('rollback', '--no-sync');
    expect(box.tree('out')).toEqual({ a: '1' });
  });
});

needs('root').describe('as a user who is not root', () => {
  test('read-only directories and files go through install, crash, upgrade, rollback and undeploy', () => {
    const closed = (files) =>
      Object.fromEntries(
        Object.entries(files).map(([path, content]) => [path, { content, mode: path.endsWith('/') ? 0o555 : 0o444 }]),
      );
    const box = installation(
      [
        closed({ 'ro/': '', 'ro/file': '1', 'ro/old/': '', 'ro/old/deep/': '', 'ro/old/deep/file': '1' }),
        closed({ 'ro/': '', 'ro/file': '2', 'ro/new/': '', 'ro/new/deep/': '', 'ro/new/deep/file': '2' }),
      ],
      { fields: 'keepHistory: 2,' },
    );
    const run = handOver(box);
    const expectTree = (args, number) => {
      expect(run(args)).toMatchObject({ status: 0, stderr: expect.not.stringContaining('cannot') });
      expect(box.tree('out', { modes: true })).toEqual(box.tree(`releases/${number}`, { modes: true }));
    };
    expectTree(release(1), 1);
    const first = stateOf(box);
    expect(run(release(2), { how: 'SIGKILL', ...beforeIndex }).signal).toBe('SIGKILL');
    expect(run(recovery).stderr).toContain('undone');
    expect(stateOf(box)).toEqual(first);
    expect(run(release(2), { how: 'SIGKILL', ...afterIndex }).signal).toBe('SIGKILL');
    expectTree(release(2), 2);
    expectTree(['rollback', '--no-sync'], 1);
    expect(run(['undeploy', '--no-sync'])).toMatchObject({ status: 0 });
    expect(box.exists('out')).toBe(false);
    expectTree(['rollback', '--no-sync'], 1);
    expect(litterIn(box)).toEqual([]);
  });

  test("another user's directory fails the run whole, and another user's file is replaced", () => {
    const box = installation([
      { a: '1', 'z/file': '1' },
      { a: '2', 'z/file': '2' },
    ]);
    const run = handOver(box);
    run(release(1));
    for (const path of ['out/a', 'out/z']) chownSync(box.path(path), 0, 0);
    const before = stateOf(box);
    expect(run(release(2))).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/EACCES[\s\S]*The run was undone/),
    });
    expect(stateOf(box)).toEqual(before);
    expect(litterIn(box)).toEqual([]);
    chownSync(box.path('out/z'), nobody, nobody);
    expect(run(release(2))).toMatchObject({ status: 0 });
    expect(box.tree('out')).toEqual({ a: '2', 'z/file': '2' });
  });

  test("root leaves a replaced file with its owner, and a new one with its directory's group", async () => {
    const box = await deployAll(installation([{ 'd/a': '1' }, { 'd/a': '2', 'd/b': '2' }]), 1);
    chownSync(box.path('out/d/a'), nobody, nobody);
    chownSync(box.path('out/d'), 0, nobody);
    chmodSync(box.path('out/d'), 0o2755);
    await deployAll(box, 2);
    expect(statSync(box.path('out/d/a'))).toMatchObject({ uid: nobody, gid: nobody });
    expect(statSync(box.path('out/d/b'))).toMatchObject({ uid: 0, gid: nobody });
  });
});
