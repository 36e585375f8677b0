// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are our placeholders
import { execFileSync } from 'node:child_process';
import { chmodSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { checkout } from '../support/requirements';
import { zipBytes } from '../support/zip';
import { allFiles, app, converge, installation, problem, refused, relative, release, target } from './support';

const merging = `${allFiles} d.modification.merge('all', { include: '**' });`;
const modeOf = (box, path) => statSync(box.path(path)).mode & 0o777;
const diffsOf = async (box, ...args) =>
  Object.fromEntries(
    relative(box, (await box.deploy('diff', ...args)).json.diffs).map(({ path, diff }) => [
      path,
      diff.split('\n').filter((line) => !/^(---|\+\+\+|@@)/.test(line)),
    ]),
  );

/** Version 1 is deployed and edited, and version 2, which conflicts with that, is next. */
async function beforeConflict(name = 'a.txt', body = merging, fields = '') {
  const box = installation({ ...app(body, fields), ...release({ [name]: 'v1\n\n\nend\n', other: '1' }) });
  await box.deploy();
  box.write({ ...release({ [name]: 'v2\n\n\nend\n', other: '2' }), [`out/${name}`]: 'mine\n\n\nend\n' });
  return box;
}

describe('deploy diff', () => {
  test('shows edits under any handler, from what was shipped, though the sources have moved on', async () => {
    const names = ['overwrite', 'keep', 'abort', 'backup', 'merge'];
    const handlers = names.map((name) => `d.modification.${name}('${name}', { include: '${name}' });`).join('');
    const filesOf = (text) => Object.fromEntries([...names, 'gone', 'mode', 'clean'].map((name) => [name, text]));
    const box = installation({
      ...app(`${allFiles} d.files.add('z', { from: archive('./z.zip'), into: 'z' }); ${handlers}`),
      ...release(filesOf('a\nb\n')),
      'app/z.zip': zipBytes({ 'index.html': 'a\nb\n' }),
    });
    await box.deploy();
    expect(await diffsOf(box, '--check')).toEqual({});
    const edited = [...names, 'z/index.html'].map((name) => `out/${name}`);
    box.write({ ...release(filesOf('newer\n')), 'app/z.zip': zipBytes({}), 'out/gone': null });
    box.write(Object.fromEntries(edited.map((name) => [name, 'a\nmine\n'])));
    chmodSync(box.path('out/mode'), 0o600);
    expect(await diffsOf(box)).toEqual({
      ...Object.fromEntries(edited.map((name) => [name, [' a', '-b', '+mine']])),
      'out/gone': ['-a', '-b'],
      'out/mode': ['mode 0644 -> 0600'],
    });
    expect(Object.keys(await diffsOf(box, 'out/z', 'keep', 'out/clean'))).toEqual(['out/keep', 'out/z/index.html']);
    expect((await box.run(['diff', '--check'])).exitCode).toBe(3);
    expect(await refused(box, 'diff', 'out/foreign.txt')).toEqual([problem('NOT_DEPLOYED')]);
    await box.deploy('listing', '--html', 'drift.html');
    expect(box.read('drift.html')).toContain('-b\\n+mine');
  });

  test('does without a damaged copy, and says so when the source has changed too', async () => {
    const box = installation({ ...app(allFiles), ...release({ a: 'a\n', b: 'b\n' }) });
    await box.deploy();
    box.write({ '.deploy/shipped': box.read('.deploy/shipped').slice(0, -4), 'app/files/b': '2\n' });
    box.write({ 'out/a': 'mine\n', 'out/b': 'mine\n' });
    expect(await diffsOf(box)).toEqual({
      'out/a': ['-a', '+mine'],
      'out/b': ['(no copy of the deployed version is left)'],
    });
  });

  test('shows no secret, though it knows none', async () => {
    const box = installation({
      ...app(`${allFiles} d.filters.template('t', { include: '*' });`, "variables: [{ file: 's.env', secret: true }]"),
      ...release({ a: 'pool=1\nlogin=${PW}\nz=1\n', b: 'b=1\n' }),
      's.env': 'PW=Zq7-first',
    });
    await box.deploy();
    expect(JSON.stringify(box.tree('.deploy'))).not.toContain('Zq7');
    box.write({ 's.env': 'PW=other', 'out/a': 'pool=2\nlogin=Zq7-first\nz=1\n', 'out/b': 'b=1\n# Zq7-first\n' });
    expect(await diffsOf(box)).toMatchObject({ 'out/a': ['-pool=1', '+pool=2', ' ********', ' z=1'] });
    expect(JSON.stringify(await diffsOf(box))).not.toContain('Zq7');
    box.write({ 'out/a': 'pool=2\nlogin=tiny\nz=1\n# was Zq7-first\n', 'out/b': 'b=1\n' });
    expect(await diffsOf(box)).toEqual({
      'out/a': ['-pool=1', '-********', '+pool=2', '+********', ' z=1', '+********'],
    });
  });
});

describe('deploy resolve', () => {
  test('--mine keeps the file, and later merges start from the new version', async () => {
    const box = await beforeConflict();
    await box.deploy();
    expect((await box.run(['plan', '--check'])).exitCode).toBe(3);
    expect(relative(box, (await box.deploy('resolve')).json.conflicts)).toEqual([
      { path: 'out/a.txt', other: 'out/a.txt.stowline-new' },
    ]);
    expect(await refused(box, 'resolve', 'out/other', '--mine')).toEqual([problem('NO_CONFLICT')]);
    expect((await box.run(['resolve', 'out/a.txt', '--mine', '--new'])).exitCode).toBe(2);
    await box.deploy('resolve', 'out/a.txt', '--mine');
    expect(target(box)).toEqual({ 'a.txt': 'mine\n\n\nend\n', other: '2' });
    expect((await box.deploy('plan', '--check')).json.warnings).toEqual([]);
    box.write(release({ 'a.txt': 'v2\n\n\nv3\n' }));
    expect((await converge(box)).tree).toEqual({ 'a.txt': 'mine\n\n\nv3\n' });
  });

  test('--new saves the edit, and a rollback passes over it to the release before', async () => {
    const box = await beforeConflict();
    await box.deploy();
    await box.deploy('resolve', 'out/a.txt.stowline-new', '--new');
    expect(target(box)).toEqual({ 'a.txt': 'v2\n\n\nend\n', other: '2' });
    await box.deploy('listing', '--check');
    await box.deploy('restore', 'out/a.txt', '--to', 'saved');
    expect(box.read('saved')).toBe('mine\n\n\nend\n');
    await box.deploy('rollback');
    expect(Object.keys(target(box))).toEqual(['a.txt', 'other']);
    expect(target(box).other).toBe('1');
  });

  test('--tool takes what the tool leaves, and nothing from one that fails or leaves markers', async () => {
    const name = "it's $(a).txt";
    const box = await beforeConflict(name);
    await box.deploy();
    const resolve = ['resolve', `out/${name}`];
    expect(await refused(box, ...resolve, '--tool=false')).toEqual([problem('MERGE_TOOL_FAILED', 'ended with 1')]);
    expect(await refused(box, ...resolve, '--tool=cat "$MERGED" > seen')).toEqual([
      problem('MERGE_TOOL_FAILED', 'markers'),
    ]);
    expect(box.read('seen')).toBe('<<<<<<< mine\nmine\n=======\nv2\n>>>>>>> new\n\n\nend\n');
    const env = { STOWLINE_MERGE_TOOL: 'head -qn1 "$BASE" "$LOCAL" "$REMOTE" > "$MERGED"' };
    expect((await box.run([...resolve, '--tool'], { env })).exitCode).toBe(0);
    expect((await converge(box)).tree).toEqual({ [name]: 'v1\nmine\nv2\n', other: '2' });
  });

  test('is undone when the new version fails a check', async () => {
    const check = "d.healthChecks.command('c', { command: 'grep -qv v2 -z a.txt', retries: 0 });";
    const box = await beforeConflict('a.txt', merging + check);
    await box.deploy();
    expect((await refused(box, 'resolve', 'out/a.txt', '--new')).at(-1)).toEqual(problem('ROLLED_BACK'));
    expect((await box.deploy('resolve')).json.conflicts).toHaveLength(1);
  });

  test('the suggested command can be pasted, whatever the name', async () => {
    const name = "a\n'b' \x1b$c.txt";
    const box = await beforeConflict(name);
    const [command] = /(?<=for: )deploy resolve .*/.exec((await box.run(['deploy'])).stderr);
    const script = `deploy() { "$NODE" "$DEPLOY" "$@"; }; ${command} --new`;
    const env = {
      ...process.env,
      STOWLINE_HOME: box.path('.stowline'),
      NODE: process.execPath,
      DEPLOY: join(checkout, 'dist/deploy.js'),
    };
    execFileSync('sh', ['-c', script], { cwd: box.directory, env });
    expect(target(box)).toEqual({ [name]: 'v2\n\n\nend\n', other: '2' });
  });
});

test('failing on a conflict changes nothing, and resolve settles one that is yet to come', async () => {
  const box = await beforeConflict();
  expect(await refused(box, 'deploy', '--fail-on-conflict')).toEqual([problem('MERGE_CONFLICT', 'out/a.txt')]);
  box.write(app(merging, 'failOnConflict: true'));
  expect(await refused(box)).toEqual([problem('MERGE_CONFLICT')]);
  expect((await box.deploy('plan')).json.warnings).toContainEqual(expect.stringContaining('would be refused'));
  await box.deploy('resolve', 'out/a.txt', '--mine');
  expect((await converge(box)).tree).toEqual({ 'a.txt': 'mine\n\n\nend\n', other: '2' });
  box.write(release({ 'a.txt': 'v3\n' }));
  expect((await box.deploy('deploy', '--no-fail-on-conflict')).json.notices).toMatchObject([{ outcome: 'conflict' }]);
});

describe('side files', () => {
  test('go to the state in folders whose every file is loaded, or as a handler says', async () => {
    const names = ['cron.daily/job', 'conf.d/a', 'plain/a', 'told/a', 'told.d/a'];
    const box = installation({
      ...app(`${allFiles} d.modification.backup('b', { include: ['cron.daily/*', 'conf.d/*', 'plain/*'] });
        d.modification.backup('c', { include: 'told/*', sideFiles: 'state' });
        d.modification.backup('d', { include: 'told.d/*', sideFiles: 'beside' });`),
      ...release(Object.fromEntries(names.map((name) => [name, '1']))),
    });
    await box.deploy();
    box.write(Object.fromEntries(names.map((name) => [`out/${name}`, 'mine'])));
    const { tree, json } = await converge(box);
    expect(Object.keys(tree).sort()).toEqual([...names, 'plain/a-backup', 'told.d/a-backup'].sort());
    expect(json.warnings.join()).toContain(box.path('.deploy/aside/out/cron.daily/job-backup'));
    box.write({ 'out/conf.d/a': 'again' });
    await box.deploy('undeploy');
    expect(box.tree('.deploy/aside/out')).toEqual({
      'conf.d/a-backup': 'mine',
      'conf.d/a-backup1': 'again',
      'cron.daily/job-backup': 'mine',
      'told/a-backup': 'mine',
    });
  });

  test('a conflict in the state survives a rollback and a move, and deleting it settles it', async () => {
    const name = 'sites-enabled/default';
    const side = `.deploy/aside/out/${name}.stowline-new`;
    const box = await beforeConflict(name);
    const { tree, json } = await converge(box);
    expect(tree).toEqual({ [name]: 'mine\n\n\nend\n', other: '2' });
    expect(relative(box, json.notices)).toMatchObject([{ outcome: 'conflict', other: side }]);
    await box.deploy('rollback');
    expect(box.exists(side)).toBe(false);
    await box.deploy();

    const moved = installation({});
    rmSync(moved.directory, { recursive: true });
    renameSync(box.directory, moved.directory);
    expect(relative(moved, (await moved.deploy('resolve')).json.conflicts)).toEqual([
      { path: `out/${name}`, other: side },
    ]);
    moved.write({ [side]: null });
    expect((await converge(moved)).json.notices).toEqual([]);
  });
});

describe('a merge', () => {
  test('never widens a mode, and says when it holds one back', async () => {
    const version = (text, mode) => release({ a: { content: `${text}\n\n\nend\n`, mode } });
    const box = installation({ ...app(merging), ...version('v1', 0o600) });
    await box.deploy();
    box.write({ ...version('v2', 0o755), 'out/a': 'v1\n\n\npassword\n' });
    chmodSync(box.path('out/a'), 0o600);
    const { json } = await converge(box);
    expect(target(box, { modes: true })).toEqual({ a: '0700 v2\n\n\npassword\n' });
    expect(json.warnings).toContainEqual(expect.stringContaining('chmod 0755'));
  });

  test('keeps a file that it takes over private', async () => {
    const box = installation({ ...app(merging), ...release({ a: 'v1\n' }), 'out/a': { content: 'pw\n', mode: 0o600 } });
    await box.deploy();
    box.write({ 'out/a.stowline-new': null });
    await converge(box);
    expect(modeOf(box, 'out/a')).toBe(0o600);
  });

  test('warns of a secret that somebody has laid open', async () => {
    const box = installation(
      app("d.files.add('s', { content: { a: 'x' }, secret: true }); d.modification.merge('m', { include: 'a' });"),
    );
    await box.deploy();
    chmodSync(box.path('out/a'), 0o644);
    expect((await box.deploy()).json.warnings).toEqual([expect.stringMatching(/holds a secret.*chmod 0600/)]);
  });

  test('goes on after undeploy from the version that was deployed', async () => {
    const box = installation({ ...app(merging), ...release({ a: 'v1\n\n\nend\n' }) });
    await box.deploy();
    box.write({ 'out/a': 'v1\n\n\nmine\n' });
    await box.deploy('undeploy');
    const again = await converge(box);
    expect([again.tree, again.json.warnings]).toEqual([{ a: 'v1\n\n\nmine\n' }, []]);
    await box.deploy('undeploy');
    box.write(release({ a: 'v2\n\n\nend\n' }));
    expect((await converge(box)).tree).toEqual({ a: 'v2\n\n\nmine\n' });
  });
});
