import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { config, errorsOf, sandbox } from '../support/scenario';
import { nodeExe, onWindows, startInWine, toWindows, underWine, windowsSandbox } from './wine';

const { test } = underWine;

const release = (content, more = '') => ({
  'deploy.config.ts': config(`configure(project) { project.deployment((d) => {
    d.files.add('app', { content: ${JSON.stringify(content)} }); ${more} }); }`),
});

/** A Windows program that does `opening`, and holds on until the returned function is called. */
async function hold(box, opening, program = nodeExe) {
  const script = `${opening}; fs.writeFileSync('up', ''); setInterval(() => fs.existsSync('stop') && process.exit(), 50)`;
  box.write({ up: null, stop: null });
  const { ended } = startInWine([program, '-e', script], { cwd: box.directory });
  while (!box.exists('up')) await sleep(50);
  return () => {
    box.write({ stop: '' });
    return ended;
  };
}

test('filters and handlers match, beneath a path longer than 260 characters too', async () => {
  const deep = `conf/${'folder-of-twenty-five-long/'.repeat(11)}a.properties`;
  const rules = `d.filters.replacePlaceholders('p', { dir: 'conf', include: '**/*.properties', placeholders: { PORT: '80' } });
    d.modification.keep('k', { include: (path) => path === 'conf/mine.txt' });`;
  const box = windowsSandbox(release({ [deep]: 'port=<@PORT@>', 'conf/mine.txt': 'one' }, rules));
  await box.deploy();
  box.write({ 'out/conf/mine.txt': 'edited', ...release({ [deep]: 'p=<@PORT@>', 'conf/mine.txt': 'two' }, rules) });
  await box.deploy();
  expect(box.tree('out')).toEqual({ [deep]: 'p=80', 'conf/mine.txt': 'edited' });
});

test('a target is the same however its path is spelled', async () => {
  const box = windowsSandbox({ 'out/mine': '' });
  const at = (path) => ({
    'deploy.config.ts': release({ a: '1' })['deploy.config.ts'].replace("'./out'", JSON.stringify(path)),
  });
  box.write(at(toWindows(box.path('out'))));
  await box.deploy();
  box.write(at(`\\\\?\\${toWindows(box.path('OUT')).replace('Z', 'z')}`));
  expect((await box.deploy()).json).toMatchObject({ changes: [], warnings: [] });
});

test('twins, forbidden names and links are refused in the plan', async () => {
  const names = ['README', 'readme', 'Lib/a', 'lib/a', 'caf\u00e9', 'cafe\u0301', 'aux.txt', 'a:b', 'end./x', 'fine'];
  const box = windowsSandbox(
    release(Object.fromEntries(names.map((name) => [name, ''])), `d.links.add('l', { path: 'l', target: 'fine' });`),
  );
  expect((await errorsOf(box, ['plan'])).map(({ code }) => code).sort()).toEqual([
    ...Array(3).fill('DUPLICATE_PATH'),
    ...Array(3).fill('INVALID_PATH'),
    'LINK_NOT_ALLOWED',
  ]);
});

test('a change of case is a rename that keeps edits and unknown files, and is rolled back', async () => {
  const rules = `d.modification.merge('m', { include: '**/*.properties' }); d.modification.keep('k', { include: '*.txt' });`;
  const box = windowsSandbox(
    release({ readme: '1', 'lib/a': 'a', 'lib/old': '', 'lib/app.properties': 'a=1\nb=1\n', 'kept.txt': '1' }, rules),
  );
  await box.deploy();
  box.write({ 'out/lib/app.properties': 'a=mine\nb=1\n', 'out/lib/upload': 'u', 'out/kept.txt': 'mine' });
  const before = box.tree('out');
  box.write(release({ README: '2', 'Lib/a': 'a', 'Lib/App.properties': 'a=1\nb=2\n', 'Kept.txt': '2' }, rules));
  await box.deploy();
  expect(box.tree('out')).toEqual({
    README: '2',
    'Kept.txt': 'mine',
    'Lib/a': 'a',
    'Lib/App.properties': 'a=mine\nb=2\n',
    'Lib/upload': 'u',
  });
  expect((await box.deploy('plan')).json.changes).toEqual([]);
  await box.deploy('rollback');
  expect(box.tree('out')).toEqual(before);
});

test('running programs, open files and read-only files are replaced, and what is left of them goes later', async () => {
  const files = (version) =>
    release(
      { log: version, fixed: version },
      `d.files.add('bin', { from: './bin' });
    d.permissions.add('p', { path: 'fixed', mode: 0o444 });`,
    );
  const box = windowsSandbox({ ...files('1'), 'bin/server.exe': '' });
  copyFileSync(nodeExe, box.path('bin/server.exe'));
  await box.deploy('deploy', '--no-sync');
  const end = await hold(box, "fs.openSync('out/log', 'r')", box.path('out/server.exe'));
  try {
    box.write({ ...files('2'), 'bin/server.exe': 'new' });
    expect((await box.deploy()).json.warnings).toEqual([expect.stringContaining('cannot be removed yet')]);
    box.write(files('3'));
    await box.deploy();
  } finally {
    await end();
  }
  await box.deploy('rollback');
  expect(box.tree('out')).toEqual({ log: '2', fixed: '2', 'server.exe': 'new' });
});

test('a file that cannot be moved undoes the run and is named, and a passing hold is waited for', async () => {
  const box = windowsSandbox(release({ a: '1', db: '1' }));
  await box.deploy();
  // A file is read again until its stamp has settled, which a held one does not allow.
  await box.deploy();
  box.write(release({ a: '2', db: '2' }));
  const isRunning = "fs.readdirSync('.deploy').some((name) => name.startsWith('lock'))";
  const letGo = `setInterval(() => fs.existsSync('brief') && ${isRunning} && setTimeout(process.exit, 500), 50)`;
  const end = await hold(box, `fs.openSync('out/db', 0x10000000); ${letGo}`);
  try {
    expect(await errorsOf(box, ['deploy'])).toMatchObject([
      { code: 'FILE_BUSY', message: expect.stringContaining(box.path('out/db')) },
    ]);
    expect([box.read('out/a'), box.read('out/db')]).toEqual(['1', '1']);
    box.write({ brief: '' });
    await box.deploy();
  } finally {
    await end();
  }
  await box.deploy();
  expect(box.tree('out')).toEqual({ a: '2', db: '2' });
});

test('every staged file is flushed, a read-only one too', async () => {
  const box = windowsSandbox({
    ...release({ a: 'one', fixed: 'fixed' }, `d.permissions.add('p', { path: 'fixed', mode: 0o444 });`),
    'spy.cjs': `const fs = require('fs'); const { fsyncSync } = fs;
      fs.fsyncSync = (descriptor) => { fsyncSync(descriptor); fs.appendFileSync('flushed', fs.fstatSync(descriptor).ino + ' '); };`,
  });
  expect((await box.run(['deploy'], { nodeOptions: ['-r', './spy.cjs'] })).exitCode).toBe(0);
  const inodes = ['out/a', 'out/fixed'].map((name) => String(statSync(box.path(name)).ino));
  expect(box.read('flushed').split(' ')).toEqual(expect.arrayContaining(inodes));
});

test('a lock counts while its holder lives, whoever has its pid', async () => {
  const box = windowsSandbox(release({ a: '1' }));
  await box.deploy();
  const lock = '`.deploy/lock,1,${process.pid},open,${os.hostname()}`';
  let end = await hold(box, `fs.openSync(${lock}, fs.constants.O_CREAT | fs.constants.O_RDWR | 0x10000000)`);
  expect(await errorsOf(box, ['deploy']).finally(end)).toMatchObject([{ code: 'LOCKED' }]);
  end = await hold(box, `fs.writeFileSync(${lock}, '')`);
  await box.deploy().finally(end);
  expect(readdirSync(box.path('.deploy')).filter((name) => name.startsWith('lock'))).toEqual([]);
});

test('publications, lock files and bundles equal those of Linux, and deploy.cmd runs one', async () => {
  const files = {
    'web/publish.config.ts': `import { definePublication } from 'stowline';
      export default definePublication({ id: 'acme:web:1.0', artifacts: [{ type: 'local', from: './files' }] });`,
    'web/files/a/b.txt': 'b',
    'web/files/a0.txt': 'a',
    'site/conf/x/y.txt': 'y',
    'site/conf/x0.txt': 'x',
    'site/conf/run.sh': '#!/bin/sh\n',
    'site/bin/start': '#!/bin/sh\n',
    'site/deploy.config.ts': config(`repositories: [ivy('../repository')], components: { web: 'acme:web:1.+' },
      configure(project) { project.deployment((d) => {
        d.files.add('conf', { from: './conf' }); d.files.add('bin', { from: './bin', mode: 0o755 }); }); }`),
  };
  const [linux, windows] = [sandbox(files), onWindows(sandbox(files))];
  const warnings = [];
  for (const box of [linux, windows]) {
    execFileSync('chmod', ['-R', 'u=rwX,go=rX', box.directory]);
    await box.deploy('publish', 'web', '--to', 'repository');
    await box.deploy('lock', '-c', 'site');
    warnings.push((await box.deploy('bundle', '-c', 'site', '--out', 'shop.tar.gz')).json.warnings);
  }
  expect(warnings).toEqual([[], [expect.stringMatching(/^Windows has no execute bit, so \S*run\.sh will/)]]);
  expect(windows.tree('repository')).toEqual(linux.tree('repository'));
  expect(windows.read('site/deploy.lock.json')).toEqual(linux.read('site/deploy.lock.json'));
  expect(readFileSync(windows.path('shop.tar.gz')).equals(readFileSync(linux.path('shop.tar.gz')))).toBe(true);

  windows.write({ 'a (b)/.keep': '' });
  execFileSync('tar', ['-xzf', windows.path('shop.tar.gz'), '-C', windows.path('a (b)')]);
  const env = { STOWLINE_NODE: toWindows(nodeExe), STOWLINE_HOME: toWindows(windows.path('home')) };
  const launch = (...args) =>
    startInWine(['cmd', '/c', 'deploy.cmd', ...args, '--installation', '..\\host'], { cwd: windows.path('a (b)'), env })
      .ended;
  expect(await launch('plan', '--check')).toMatchObject({ exitCode: 3 });
  expect(await launch('deploy')).toMatchObject({ exitCode: 0 });
  expect(Object.keys(windows.tree('host/out')).sort()).toEqual([
    'a/b.txt',
    'a0.txt',
    'run.sh',
    'start',
    'x/y.txt',
    'x0.txt',
  ]);
});
