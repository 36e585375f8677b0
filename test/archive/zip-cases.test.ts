import { crc32 } from 'node:zlib';
import { EntryReader } from '@stowline/core/archive/entry-reader';
import iconv from 'iconv-lite';
import { needs } from '../support/requirements';
import { rawZipBytes, zipBytes } from '../support/zip';
import { expectRefusal, newPath, noise, open, python, treeOf } from './support';

function unicodeField(recorded, name) {
  const field = Buffer.concat([Buffer.from([0x75, 0x70, 0, 0, 1, 0, 0, 0, 0]), Buffer.from(name)]);
  field.writeUInt16LE(field.length - 4, 2);
  field.writeUInt32LE(crc32(recorded), 5);
  return field;
}

describe('names', () => {
  test.each([0, 3, 10])('backslashes separate, as PowerShell writes them (host %i)', async (host) => {
    const zip = rawZipBytes([
      { name: 'dir\\', host },
      { name: 'dir\\f.txt', content: 'x', host },
      { name: 'empty\\', host },
    ]);
    expect(await treeOf(zip)).toEqual({ dir: '<directory>', 'dir/f.txt': 'x', empty: '<directory>' });
  });

  test.each([
    ['UTF-8 without the flag', { name: Buffer.from([0xc3, 0xa9]) }],
    ['CP437', { name: Buffer.from([0x82]) }],
    ['the Unicode field', { name: Buffer.from('e'), extra: unicodeField('e', 'é') }],
    ['a Unicode field left from an earlier name', { name: Buffer.from([0x82]), extra: unicodeField('old', 'old') }],
  ])('é from %s', async (_, member) => {
    expect(await treeOf(rawZipBytes([{ ...member, content: 'x' }]))).toEqual({ é: 'x' });
  });

  test('all of CP437 agrees with iconv-lite', async () => {
    const name = Buffer.from(Array.from({ length: 128 }, (_, index) => 128 + index));
    expect((await open(rawZipBytes([{ name }]))).entries[0].name).toBe(iconv.decode(name, 'cp437'));
  });

  test('dots and doubled slashes go, and so does the root', async () => {
    const zip = zipBytes({ '/': '', './': '', './a': '1', 'b//./c': '2', '..d': '3' });
    expect(await treeOf(zip)).toEqual({ a: '1', b: '<directory>', 'b/c': '2', '..d': '3' });
  });

  test('the last entry of a name wins', async () => {
    expect(await treeOf(zipBytes({ a: 'old', b: 'b', './a': 'new' }))).toEqual({ a: 'new', b: 'b' });
  });

  test("macOS's resource forks and decomposed names stay as they are", async () => {
    const zip = rawZipBytes([
      { name: Buffer.from('e\u0301'), content: 'x', flags: 8, attributes: 0x81a44000, host: 3 },
      { name: Buffer.from('__MACOSX/._e\u0301'), content: 'fork', flags: 8, attributes: 0x81a44000, host: 19 },
    ]);
    expect(await treeOf(zip, { modes: true })).toEqual({
      'e\u0301': '644 x',
      __MACOSX: '<directory>',
      '__MACOSX/._e\u0301': '644 fork',
    });
  });

  test.each(['../x', 'a/../../x', '..\\x', '/x', '\\x', 'C:/x', 'c:x', './C:/x', 'a\0b', '', '.', '..', '../'])(
    '%j is refused',
    (name) => expectRefusal(open(zipBytes({ [name]: '' })), 'ARCHIVE_UNSAFE_ENTRY', /is refused/),
  );

  test.each([
    { l: { link: 'elsewhere' }, 'l/x': '' },
    { 'l/deep/x': '', './l': { link: 'elsewhere' } },
    { l: 'a file', 'l/x': '' },
  ])('an entry beneath a link or file is refused: %j', (files) =>
    expectRefusal(open(zipBytes(files)), 'ARCHIVE_UNSAFE_ENTRY', /beneath the archive's (link|file) "l"/),
  );

  test('bad names are reported together', async () => {
    await expect(open(zipBytes({ '../a': '', ok: '', '/b': '' }))).rejects.toHaveProperty('problems.length', 2);
  });
});

test('modes and types', async () => {
  const { entries } = await open(
    rawZipBytes([
      { name: 'run.sh', mode: 0o755 },
      { name: 'none' },
      { name: 'setuid', mode: 0o4755 },
      { name: 'windows/', mode: 0o666 },
      { name: 'private/', mode: 0o600 },
      { name: 'sealed/', mode: 0o555 },
      { name: 'by-attribute', attributes: 0x10 },
      { name: 'one-drive', attributes: 0x480020, host: 0 },
      { name: 'link', link: '../é' },
    ]),
  );
  expect(entries.map(({ type, mode, linkTarget }) => [type, linkTarget ?? mode])).toEqual([
    ['file', 0o755],
    ['file', undefined],
    ['file', 0o755],
    ['directory', 0o755],
    ['directory', 0o700],
    ['directory', 0o555],
    ['directory', undefined],
    ['file', undefined],
    ['link', '../é'],
  ]);
});

describe('65,537 entries', () => {
  test('without zip64 records, the count wrapped or stuck', async () => {
    const zip = rawZipBytes(Array.from({ length: 65_537 }, (_, index) => ({ name: `f${index}` })));
    expect((await open(zip)).entries.length).toBe(65_537);
    await expectRefusal(open(zip, { archiveEntries: 65_536 }), 'LIMIT_EXCEEDED', /more than 65,536 entries/);
    zip.fill(0xff, zip.length - 14, zip.length - 10);
    expect((await open(zip)).entries.length).toBe(65_537);
  });

  needs('python3').test('with zip64 records', async () => {
    const file = newPath();
    python(
      'import sys,zipfile\nwith zipfile.ZipFile(sys.argv[1],"w") as z:\n for i in range(65537): z.writestr(f"f{i}","")',
      file,
    );
    expect((await open(file)).entries.length).toBe(65_537);
  });
});

describe('content', () => {
  const text = 'text'.repeat(50_000);
  const streamFirst = async (zip, onChunk = () => {}) => {
    const archive = await open(zip);
    const reader = new EntryReader(archive);
    await reader.stream(archive.entries[0], onChunk).finally(() => reader.close());
  };

  test.each([
    [{ crc: 1 }, /archive-\d+: entry "f" is damaged: .*CRC/],
    [{ crc: 1, method: 0 }, /entry "f" .*CRC/],
    [{ size: 10 }, /entry "f" .*larger than the 10 bytes/],
    [{ size: 0 }, /entry "f" .*larger than the 0 bytes/],
    [{ size: 200_001 }, /entry "f" .*declares 200001/],
    [{ size: 2 ** 31 }, /entry "f" .*declares 2147483648/],
    [{ size: 10, method: 0 }, /entry "f" .*declares 10/],
  ])('%j is an error, read or streamed', async (fields, message) => {
    const zip = rawZipBytes([{ name: 'f', content: text, ...fields }]);
    await expectRefusal(treeOf(zip), 'ARCHIVE_DAMAGED', message);
    await expectRefusal(streamFirst(zip), 'ARCHIVE_DAMAGED', message);
  });

  test('data that is not deflate is an error when streamed', () =>
    expectRefusal(streamFirst(zipBytes({ f: text }).fill(0xff, 31, 40)), 'ARCHIVE_DAMAGED', /cannot be inflated/));

  test.each([0, 8])('method %i streams, and buffers outlive later reads', async (method) => {
    const contents = [700_000, 0, 1, 63, 4096, 65_536, 3000, 262_144].map((size) => noise(size, `${size}`));
    const zip = rawZipBytes(contents.map((content, index) => ({ name: `f${index}`, content, method })));
    const chunks = [];
    await streamFirst(zip, (chunk) => chunks.push(Buffer.from(chunk)));
    expect(Buffer.concat(chunks).equals(contents[0])).toBe(true);

    const archive = await open(zip);
    const reader = new EntryReader(archive);
    const forwards = archive.entries.map((entry) => reader.read(entry));
    const backwards = archive.entries.toReversed().map((entry) => reader.read(entry));
    reader.close();
    for (const read of [forwards, backwards.reverse()]) {
      expect(Buffer.concat(read).equals(Buffer.concat(contents))).toBe(true);
    }
  });

  test("the consumer's error is passed on as it is", async () => {
    const full = new Error('disk full');
    const failing = streamFirst(zipBytes({ f: text }), () => {
      throw full;
    });
    await expect(failing).rejects.toBe(full);
  });

  test('overlapping entries are refused', () => {
    const zip = rawZipBytes([
      { name: 'a', content: 'x' },
      { name: 'b', content: 'x', offset: 0 },
    ]);
    return expectRefusal(open(zip), 'ARCHIVE_DAMAGED', /"b" .*overlaps/);
  });

  test('limits hold exactly', async () => {
    const zip = zipBytes({ a: '123', b: '45' });
    expect((await open(zip, { archiveEntries: 2, archiveBytes: 5 })).entries).toHaveLength(2);
    await expectRefusal(open(zip, { archiveEntries: 1 }), 'LIMIT_EXCEEDED', /more than 1 entries/);
    await expectRefusal(open(zip, { archiveBytes: 4 }), 'LIMIT_EXCEEDED', /more than 4 bytes/);
  });
});

describe('formats', () => {
  test('an empty zip has no entries', async () => expect(await treeOf(zipBytes({}))).toEqual({}));

  test('a comment may hold what looks like an end record', async () => {
    const zip = zipBytes({ a: 'x' });
    zip.writeUInt16LE(22, zip.length - 2);
    expect(await treeOf(Buffer.concat([zip, zipBytes({})]))).toEqual({ a: 'x' });
  });

  test.each([
    ['an HTML page', '\ufeff\r\n<!DOCTYPE html><title>Sign in</title>'],
    ['an XML document', '<?xml version="1.0"?><Error/>'],
    ['a JSON document', '{ "errors": [] }'],
    ['a Git LFS pointer', 'version https://git-lfs'],
    ['empty', ''],
    ['in no known archive format', '\0'.repeat(20_480)],
  ])('says that a file is %s', (kind, text) =>
    expectRefusal(open(Buffer.from(text)), 'ARCHIVE_UNSUPPORTED', new RegExp(`is ${kind}`)),
  );
});

needs('python3').test('an entry that starts past 4 GiB', async () => {
  const file = newPath();
  // The gap is a hole in the file, so this takes neither time nor space.
  python(
    'import sys,zipfile\nf=open(sys.argv[1],"wb"); f.seek(5<<30)\nwith zipfile.ZipFile(f,"w") as z: z.writestr("far","x")\nf.close()',
    file,
  );
  expect(await treeOf(file)).toEqual({ far: 'x' });
});
