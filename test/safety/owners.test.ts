import { execFileSync } from 'node:child_process';
import { chownSync, lchownSync, lstatSync } from 'node:fs';
import { findProgram, needs } from '../support/requirements';
import { handOver, nobody } from './other-user';
import { deployAll, errorsOf, installation, release, runWithFault } from './support';

const sh = (box, script) => execFileSync('sh', ['-ec', script], { cwd: box.path('out'), encoding: 'utf8' }).trim();
const access = (box, paths) => sh(box, `stat -c '%u:%g %a' ${paths}`).split('\n');
const inRelease2 = (declarations) => `if (properties.release === '2') { ${declarations} }`;
const rollBack = (box) => box.deploy('rollback', '--no-sync');
const layouts = [
  ['plain', ''],
  ['atomic', "d.directories.add('d', { path: 'd', atomic: true });"],
];

needs('root').describe('declared owners', () => {
  test.each(layouts)('are planned, set, shown as drift, repaired and rolled back: %s', async (_, layout) => {
    const files = { 'd/a': '1', 'd/run': { content: '', mode: 0o755 }, 'd/link': { link: 'a' } };
    const block = inRelease2(`d.permissions.add('all', { path: '.', owner: 'nobody', group: 7 });
      d.permissions.add('run', { path: 'd/run', group: '8', mode: 0o2755 });`);
    const box = await deployAll(installation([files, { ...files, 'd/new/b': '2' }], { block: block + layout }), 1);
    const paths = '. d/. d/a d/run d/link';
    const before = access(box, paths);
    const { changes } = (await box.deploy('plan', '-P', 'release=2', '--diff')).json;
    expect(changes.find(({ path }) => path.endsWith('d/a'))).toMatchObject({
      owner: expect.stringMatching(/^nobody:\w+$/),
      diff: expect.stringContaining('owner root:root -> nobody:'),
    });
    const wanted = ['7 755', '7 755', '7 644', '8 2755', '7 777', '7 755', '7 644'].map((rest) => `${nobody}:${rest}`);
    await deployAll(box, 2);
    expect(access(box, `${paths} d/new d/new/b`)).toEqual(wanted);
    expect((await box.deploy(...release(2))).json.changes).toEqual([]);
    sh(box, 'chown 5 d/a; chgrp 5 d/new');
    const { resources } = (await box.deploy('listing')).json;
    expect(resources.filter(({ state }) => state !== 'ok').map(({ path }) => path)).toEqual(
      ['out/d/a', 'out/d/new'].map((path) => box.path(path)),
    );
    await deployAll(box, 2);
    expect(access(box, `${paths} d/new d/new/b`)).toEqual(wanted);
    await rollBack(box);
    expect(access(box, paths)).toEqual(before);
  });

  test("a file set's owner covers what is made for it, and gives way to a permission", async () => {
    const block = `d.files.add('own', { content: { 'x/a': '', 'x/b': '', 'old/c': '' }, into: 'own', owner: 5, group: 6 });
      d.files.add('top', { content: { top: '' }, owner: 5 }); d.permissions.add('b', { path: 'own/x/b', owner: 7 });`;
    const box = installation([{ other: '' }], { block });
    box.write({ 'out/own/old/': '' });
    await deployAll(box, 1);
    expect(access(box, '. other top own/old own/old/c own/x own/x/b').map((line) => line.split(' ')[0])).toEqual(
      '0:0 0:0 5:0 0:0 5:6 5:6 7:6'.split(' '),
    );
  });

  test("reach the directory behind an operator's link, and leave the link alone", async () => {
    const block = inRelease2("d.permissions.add('all', { path: 'd', owner: 5 });");
    const box = installation([{ 'd/a': '' }, { 'd/a': '' }], { block });
    box.write({ 'disk/': '', 'out/d': { link: '../disk' } });
    await deployAll(box, 1, 2);
    expect(access(box, 'd d/. d/a')).toEqual(['0:0 777', '5:0 755', '5:0 644']);
    expect((await box.deploy(...release(2))).json.changes).toEqual([]);
    await rollBack(box);
    expect(access(box, 'd d/. d/a')).toEqual(['0:0 777', '0:0 755', '0:0 644']);
  });

  test.each(['keep', 'merge'])('reach an edited file under %s, as the mode does, and go back', async (handler) => {
    const block = `d.modification.${handler}('h', { include: '**' });
      ${inRelease2(`d.permissions.add('a', { path: 'a.properties', mode: 0o600, owner: 5 });
        d.permissions.add('b', { path: 'b.properties', mode: 0o664, group: 5 });`)}`;
    const files = { 'a.properties': 'a=1\n', 'b.properties': 'a=1\n' };
    const box = await deployAll(installation([files, files], { block }), 1);
    const edits = { 'a.properties': 'a=mine\n', 'b.properties': 'a=mine\n' };
    sh(box, 'echo a=mine | tee a.properties b.properties');
    await deployAll(box, 2);
    expect([access(box, '*'), box.tree('out')]).toEqual([['5:0 600', '0:5 664'], edits]);
    expect((await box.deploy(...release(2))).json.changes).toEqual([]);
    await rollBack(box);
    expect([access(box, '*'), box.tree('out')]).toEqual([['0:0 644', '0:0 644'], edits]);
  });

  test.each([
    ["owner: 'no-such-user'", 'OWNER_UNAVAILABLE'],
    ["owner: 'root:root'", 'INVALID_OPTION'],
    ['group: -1', 'INVALID_OPTION'],
    ['owner: 0', 'OWNER_NOT_ALLOWED'],
    ['group: 0', 'OWNER_NOT_ALLOWED'],
  ])('%s fails the plan of a user who is not root', (option, code) => {
    const box = installation([{ a: '' }], { block: `d.permissions.add('p', { path: '.', ${option} });` });
    const { status, stdout } = handOver(box)(['plan', '--json']);
    expect([status, JSON.parse(stdout).errors[0].code]).toEqual([1, code]);
  });
});

/** Runs a command on a host that has only this program, and returns what it warns of. */
async function warningsWith(program, box, args) {
  // What is on the PATH may be a version manager's script, which needs other programs.
  const file =
    program === 'python3'
      ? execFileSync(program, ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).trim()
      : findProgram(program);
  box.write({ [`only-${program}/${program}`]: { link: file } });
  const { exitCode, stderr } = await box.run(args, { env: { PATH: box.path(`only-${program}`) } });
  expect({ exitCode, stderr }).toMatchObject({ exitCode: 0 });
  return stderr.replaceAll(`${box.directory}/`, '');
}

needs('root', 'perl', 'python3', 'setfacl', 'setfattr').describe('what is not declared', () => {
  const cases = ['perl', 'python3'].flatMap((program) =>
    layouts.map(([name, layout]) => [`${name}, by ${program}`, layout, program]),
  );
  const likeness = (box, path) => sh(box, `getfacl -n ${path} | tail -n +2; getfattr -d ${path} | tail -n +2`);

  test.each(cases)('stays with what is replaced, merged, backed up or brought back: %s', async (_, layout, program) => {
    const block = `${layout} d.modification.merge('m', { include: '**/*.properties' });
      d.modification.backup('b', { include: '**/b' });`;
    const files = (number) => ({ 'd/a': `${number}`, 'd/b': `${number}`, 'd/m.properties': `a=${number}\nb=1\n` });
    const box = await deployAll(installation([{ ...files(1), 'd/old/c': '1' }, files(2)], { block }), 1);
    const paths = ['d/.', 'd/a', 'd/b', 'd/m.properties', 'd/old', 'd/old/c'];
    const all = paths.join(' ');
    sh(box, `chown 5:6 ${all}; setfacl -m u:4001:r ${all}; setfattr -n user.tag -v 'a b' ${all}`);
    const before = paths.map((path) => likeness(box, path));
    // The index vouches for the files again, and so holds nothing of what was done to them.
    await deployAll(box, 1);
    box.write({ 'out/d/b': 'mine', 'out/d/m.properties': 'a=1\nb=mine\n' });
    expect(await warningsWith(program, box, release(2))).not.toMatch(/attribute|missing for a moment/);
    expect([...paths.slice(0, 4), 'd/b-backup'].map((path) => likeness(box, path))).toEqual([
      ...before.slice(0, 4),
      before[2],
    ]);
    await warningsWith(program, box, ['rollback', '--no-sync']);
    expect(paths.map((path) => likeness(box, path))).toEqual(before);
  });

  test.each(layouts)(
    'new paths get the default ACL of their own directory, and replaced ones none: %s',
    async (_, layout) => {
      const first = { 'd/old': '1', 'd/shut/old': '1' };
      const second = { 'd/old': '2', 'd/shut/old': '2', 'd/new': '', 'd/sub/deep/new': '', 'd/shut/sub/new': '' };
      const box = await deployAll(installation([first, second], { block: layout }), 1);
      sh(box, 'setfacl -d -m u:4002:r .; setfacl -d -m u:4001:rx d/.');
      await deployAll(box, 2);
      // The kernel is the judge: the same paths, made by hand.
      sh(
        box,
        'mkdir -p d/k/deep d/shut/k; touch d/knew d/k/deep/new d/shut/k/new; chmod 644 d/knew d/k/deep/new d/shut/k/new',
      );
      for (const [ours, kernels] of Object.entries({
        'd/new': 'd/knew',
        'd/sub/deep': 'd/k/deep',
        'd/sub/deep/new': 'd/k/deep/new',
        'd/shut/sub': 'd/shut/k',
        'd/shut/sub/new': 'd/shut/k/new',
      }))
        expect([ours, likeness(box, ours)]).toEqual([ours, likeness(box, kernels)]);
      expect(likeness(box, 'd/old d/shut/old')).not.toContain('400');
    },
  );

  test('a wider mode wakes no right of an ACL, and an ACL that cannot be carried gives the group nothing', async () => {
    const files = (content, mode) => ({ a: { content, mode } });
    const box = await deployAll(installation([files('1', 0o640), files('2', 0o660), files('3', 0o660)]), 1);
    sh(box, 'setfacl -n -m u:4001:rw,g::-,m::r a');
    await deployAll(box, 2);
    expect(sh(box, 'getfacl -cn a')).toBe('user::rw-\nuser:4001:r--\ngroup::---\nmask::rw-\nother::---');
    box.write({ 'bin/ls': { link: sh(box, 'command -v ls') } });
    expect((await box.run(release(3), { env: { PATH: box.path('bin') } })).stderr).toContain('lost an ACL');
    expect(access(box, 'a')).toEqual(['0:0 600']);
  });

  test('where nothing can read attributes, each command names the paths that may have lost some', async () => {
    const files = (content) => ({ a: content, 'd/sub/b': content, [`new-${content}`]: '' });
    const box = installation([files('1'), files('2')], { block: layouts[1][1] });
    expect(await warningsWith('ls', box, release(1))).toBe('');
    box.write({ 'out/a': 'mine' });
    sh(box, 'chmod 640 a; setfacl -m u:4001:r,g::- a');
    const warnings = await warningsWith('ls', box, release(2));
    expect(warnings).toContain('warning: out/d/sub/b may have lost extended attributes');
    expect(warnings).toContain('warning: out/d, out/d/sub may have lost extended attributes');
    expect(await warningsWith('ls', box, ['restore', 'out/a', '--to', 'copy'])).toContain('copy may have lost');
    expect(access(box, '../copy')).toEqual(['0:0 600']);
  });

  test('restore --to names a copy that it cannot give its owner, and closes it to the other group', async () => {
    const box = installation([{ a: '1' }, { a: '2' }]);
    const run = handOver(box);
    run(release(1));
    sh(box, 'echo mine >a; chown 4001:4002 a; chmod 664 a');
    run(release(2));
    expect(run(['restore', 'out/a', '--to', 'copy'])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining(
        `${box.path('copy')} belonged to 4001:4002, which this user has no right to keep`,
      ),
    });
    expect((await box.deploy('restore', 'out/a', '--to', 'roots')).stderr).toBe('');
    expect(access(box, '../copy ../roots')).toEqual([`${nobody}:${nobody} 644`, '4001:4002 664']);
  });

  test('a group that cannot be kept passes its rights to no other, in that run or the next', () => {
    const box = installation([{ a: { content: '1', mode: 0o640 } }, { a: { content: '2', mode: 0o640 } }]);
    const run = handOver(box);
    run(release(1));
    chownSync(box.path('out/a'), nobody, 5);
    expect(run(release(2))).toMatchObject({ status: 0, stderr: expect.stringContaining('no right to keep') });
    expect(run(release(2)).status).toBe(0);
    expect([box.read('out/a'), access(box, 'a')]).toEqual(['2', [`${nobody}:${nobody} 600`]]);
  });
});

needs('root').describe("another user's link in the place of a directory", () => {
  const block = "d.permissions.add('all', { path: '.', owner: 'nobody' });";
  const installed = async () => {
    const box = await deployAll(
      installation([{ 'd/a': '1' }, { 'd/a': '2', 'd/b': '2' }, { 'd/a': '3' }], { block }),
      1,
      2,
    );
    box.write({ 'private/a': 'for root alone' });
    return box;
  };
  const expectUntouched = (box) =>
    expect([box.tree('private'), lstatSync(box.path('private/a')).uid]).toEqual([{ a: 'for root alone' }, 0]);

  test('is not read, written or removed through, until root vouches for it', async () => {
    const box = await installed();
    box.write({ 'out/d': { link: '../private' } });
    lchownSync(box.path('out/d'), nobody, nobody);
    for (const args of [release(3), ['rollback']])
      expect(await errorsOf(box, ...args)).toMatchObject([{ code: 'UNSAFE_LINK' }]);
    expect((await box.run(['diff'])).stdout).not.toContain('root alone');
    await box.deploy('undeploy', '--no-sync');
    expectUntouched(box);
    lchownSync(box.path('out/d'), 0, 0);
    await deployAll(box, 3);
    expect(box.read('private/a')).toBe('3');
  });

  test('is found when it comes after the plan', async () => {
    const box = await installed();
    const script = `mv out/d out/away; ln -s ../private out/d; chown -h ${nobody} out/d`;
    const { json } = await runWithFault(box, release(3), { how: 'run', script, match: '^rename .*commit.jsonl' });
    expect(json.errors).toMatchObject([{ code: 'UNSAFE_LINK', hint: expect.stringContaining('was undone') }]);
    expectUntouched(box);
  });
});
