import * as fs from 'node:fs';
import { join } from 'node:path';
import { writeZip } from '@stowline/core/archive/write-zip';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { expectRefusal, newPath, python, save, shell, treeOf, treeOnDisk } from './support';

function inputs(scriptMode = 0o755) {
  const script = save('echo hi');
  fs.chmodSync(script, scriptMode);
  return [
    { name: 'bin/', directory: true },
    { name: 'bin/run.sh', file: script },
    { name: './é.txt', bytes: Buffer.from('text'), mode: 0o600 },
    { name: 'nothing', bytes: new Uint8Array() },
    { name: 'link', linkTarget: 'bin/run.sh' },
  ];
}

async function written(entries) {
  const file = newPath();
  await writeZip(file, entries);
  return file;
}

needs('unzip').test('unzip and our reader get the tree back', async () => {
  const file = await written(inputs());
  const output = temporaryDirectory();
  shell('unzip -q "$1"', output, file);
  const expected = {
    bin: '755 <directory>',
    'bin/run.sh': '755 echo hi',
    'é.txt': '600 text',
    nothing: '644 ',
    link: '-> bin/run.sh',
  };
  expect(treeOnDisk(output, { modes: true })).toEqual(expected);
  expect(await treeOf(file, { modes: true })).toEqual(expected);
});

test('the bytes depend neither on the order nor on the umask that the sources were made with', async () => {
  expect(fs.readFileSync(await written(inputs(0o700).reverse()))).toEqual(fs.readFileSync(await written(inputs())));
});

needs('python3').test('the only time is a fixed local one, so the time zone leaves no trace', async () => {
  const script = 'import sys,zipfile; print({(i.date_time, i.extra) for i in zipfile.ZipFile(sys.argv[1]).infolist()})';
  expect(python(script, await written(inputs())).toString()).toBe("{((1980, 2, 1, 12, 0, 0), b'')}\n");
});

const bytes = Buffer.from('x');

test.each([
  [[{ name: '../x', bytes }], 'ARCHIVE_UNSAFE_ENTRY', /"\.\.\/x"/],
  [[{ name: 'a\\b', bytes }], 'ARCHIVE_NOT_WRITTEN', /backslash/],
  [
    [
      { name: 'a', bytes },
      { name: './a', bytes },
    ],
    'ARCHIVE_NOT_WRITTEN',
    /two entries are named "a"/,
  ],
  [
    [
      { name: 'a', bytes },
      { name: 'b', file: newPath() },
    ],
    'ARCHIVE_NOT_WRITTEN',
    /ENOENT/,
  ],
  [[{ name: 'a', file: __dirname }], 'ARCHIVE_NOT_WRITTEN', /EISDIR/],
])('failure %# keeps the earlier zip and leaves nothing else', async (entries, code, message) => {
  const directory = temporaryDirectory();
  fs.writeFileSync(join(directory, 'out.zip'), 'earlier');
  await expectRefusal(writeZip(join(directory, 'out.zip'), entries), code, message);
  expect(treeOnDisk(directory)).toEqual({ 'out.zip': 'earlier' });
});
