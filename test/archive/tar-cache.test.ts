import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { EntryReader } from '@stowline/core/archive/entry-reader';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { expectRefusal, open, shell } from './support';

const hour = 3_600_000;

async function setUp(cacheDirectory = temporaryDirectory()) {
  const directory = temporaryDirectory();
  const file = join(directory, 'app.tar');
  const pack = async (content) => {
    shell('printf %s "$1" > f; ln -f f g; tar -cf app.tar f g; touch -d @1000 app.tar', directory, content);
    await setTimeout(30);
  };
  await pack('v=1');
  return { file, pack, cacheDirectory, reopen: (limits) => open(file, { cacheDirectory, ...limits }) };
}

function readFirst(archive) {
  const reader = new EntryReader(archive);
  try {
    return reader.read(archive.entries[0]).toString();
  } finally {
    reader.close();
  }
}

function age(file, milliseconds) {
  const time = new Date(Date.now() - milliseconds);
  fs.utimesSync(file, time, time);
}

afterEach(() => jest.restoreAllMocks());

needs('tar').describe('the tar cache', () => {
  test('an unchanged tar is unpacked once, into a private spool', async () => {
    const { reopen } = await setUp();
    const first = await reopen();
    const { ino, mode } = fs.statSync(first.dataFile);
    expect(await reopen()).toEqual(first);
    expect(fs.statSync(first.dataFile).ino).toBe(ino);
    expect([mode & 0o777, fs.statSync(dirname(first.dataFile)).mode & 0o777]).toEqual([0o600, 0o700]);
  });

  test('a change that keeps size, mtime and inode is seen', async () => {
    const { reopen, pack } = await setUp();
    const first = await reopen();
    await pack('v=2');
    expect(readFirst(await reopen())).toBe('v=2');
    expect(readFirst(first)).toBe('v=1');
  });

  test('a spool made in the tick of the last change is not used again', async () => {
    const { reopen, file } = await setUp();
    jest.spyOn(Date, 'now').mockReturnValueOnce(fs.statSync(file).ctimeMs + 1);
    const early = await reopen();
    expect(readFirst(early)).toBe('v=1');
    expect((await reopen()).dataFile).not.toBe(early.dataFile);
  });

  test('damaged content is an error, and the next run heals it', async () => {
    const { reopen } = await setUp();
    const { dataFile } = await reopen();
    fs.writeFileSync(dataFile, fs.readFileSync(dataFile, 'latin1').replace('v=1', 'v=9'), 'latin1');
    await expectRefusal(reopen().then(readFirst), 'ARCHIVE_CACHE_DAMAGED', /app\.tar: entry "f"/);
    expect(readFirst(await reopen())).toBe('v=1');
  });

  test.each([
    ['emptied', () => ''],
    ['cut', (text) => text.slice(0, -20)],
    ['shortened in front', (text) => text.slice(512)],
    ['changed in its listing', (text) => text.replace('["f"', '["x"')],
  ])('a spool that was %s is made again at once', async (_, damage) => {
    const { reopen } = await setUp();
    const first = await reopen();
    fs.writeFileSync(first.dataFile, damage(fs.readFileSync(first.dataFile, 'latin1')), 'latin1');
    expect(await reopen()).toEqual(first);
    expect(readFirst(first)).toBe('v=1');
  });

  test('concurrent runs agree and leave one spool', async () => {
    const { reopen, cacheDirectory } = await setUp();
    expect((await Promise.all([reopen(), reopen(), reopen()])).map(readFirst)).toEqual(['v=1', 'v=1', 'v=1']);
    expect(fs.readdirSync(join(cacheDirectory, 'tar'))).toHaveLength(1);
  });

  test('writing a spool removes the unused, superseded and abandoned, and nothing else', async () => {
    const cache = temporaryDirectory();
    const [unused, used, changed] = [await setUp(cache), await setUp(cache), await setUp(cache)];
    const [old, kept, superseded] = [await unused.reopen(), await used.reopen(), await changed.reopen()].map(
      (archive) => archive.dataFile,
    );
    const abandoned = `${kept}.0123.tmp`;
    const newer = old.replace('.v1.', '.v2.');
    for (const file of [abandoned, newer]) fs.writeFileSync(file, '');
    for (const file of [old, kept, newer]) age(file, 31 * 24 * hour);
    for (const file of [superseded, abandoned]) age(file, 2 * hour);
    await used.reopen();
    await changed.pack('v=2');
    await changed.reopen();
    expect([old, kept, superseded, abandoned, newer].filter((file) => fs.existsSync(file))).toEqual([kept, newer]);
  });

  test('limits hold with and without a spool, hard links count, and a refusal leaves nothing', async () => {
    const { reopen, cacheDirectory } = await setUp();
    for (const spools of [0, 1]) {
      await expectRefusal(reopen({ archiveBytes: 5 }), 'LIMIT_EXCEEDED', /more than 5 bytes/);
      await expectRefusal(reopen({ archiveEntries: 1 }), 'LIMIT_EXCEEDED', /more than 1 entries/);
      expect(fs.readdirSync(join(cacheDirectory, 'tar'))).toHaveLength(spools);
      expect((await reopen({ archiveBytes: 6, archiveEntries: 2 })).entries).toHaveLength(2);
    }
  });

  test('a tar that changes while it is read is refused', async () => {
    const { reopen, file } = await setUp();
    // Fires in the pause after the first chunk.
    setImmediate(() => fs.appendFileSync(file, Buffer.alloc(512)));
    await expectRefusal(reopen(), 'ARCHIVE_CHANGED', /app\.tar changed while/);
  });

  test('a cache that cannot be written is named', async () => {
    const { file } = await setUp();
    await expectRefusal(open(file, { cacheDirectory: file }), 'ARCHIVE_CACHE_UNWRITABLE', /Cannot unpack .*app\.tar/);
  });
});
