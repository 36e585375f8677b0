import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defaultLimits } from '@stowline/core/api/limits';
import { EntryReader } from '@stowline/core/archive/entry-reader';
import { openArchive } from '@stowline/core/archive/open-archive';
import fc from 'fast-check';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { rawZipBytes } from '../support/zip';
import { expectRefusal, newPath, noise, open, python, save, shell, treeOf, treeOnDisk } from './support';

const source = temporaryDirectory();
const tar = newPath();
let tree;

beforeAll(() => {
  // Thick with what the filters for machine code take for jumps.
  const signs = [0xe8, 0xe9, 0, 0xff, 0xeb, 0x48, 0x01, 0x94, 0x90, 0xf0, 0xf8, 0x40, 0x7f, 0xc0];
  const code = noise(90_000, 'code').map((byte) => (byte < 220 ? signs[byte % signs.length] : byte));
  const far = noise(40_000, 'far');
  writeFileSync(join(source, 'code'), code);
  writeFileSync(join(source, 'noise'), noise(10_000));
  writeFileSync(join(source, 'far'), Buffer.concat([far, far, Buffer.alloc(200_000, 'a'), far]));
  writeFileSync(join(source, 'text'), readFileSync(__filename));
  writeFileSync(join(source, 'empty'), '');
  shell('tar -cf "$1" .', source, tar);
  tree = treeOnDisk(source);
});

describe('a compressed tar gives what was packed', () => {
  const halves = (program, between = ':') =>
    `head -c 99999 "$1" | ${program}; ${between}; tail -c +100000 "$1" | ${program}`;
  const filters = [
    'x86',
    'x86=start=4096',
    'arm',
    'armthumb',
    'arm64',
    'powerpc',
    'sparc',
    'delta=dist=3',
    'x86 --delta',
  ];
  for (const [program, pack] of [
    ...['-0', '-6e', '--check=none', '--check=crc32', '--check=sha256', '-T2 --block-size=100k', '--format=lzma']
      .concat('--lzma2=preset=0,dict=192MiB', '--lzma2=lc=1,lp=3,pb=4')
      .concat(filters.map((filter) => `--${filter} --lzma2=preset=0`))
      .map((options) => ['xz', `xz ${options} < "$1"`]),
    ['xz', halves('xz -0', 'head -c 8 /dev/zero')],
    ...['-1', '-19', '--no-check', '--long=27'].map((options) => ['zstd', `zstd ${options} < "$1"`]),
    ['zstd', halves('zstd')],
    ['pzstd', 'pzstd -p 1 < "$1"'],
    ...['--xz', '--zstd', '--lzip', '--lzma', '-Z'].map((option) => ['bsdtar', `bsdtar ${option} -cf - . | cat`]),
  ]) {
    needs(program).test(pack, async () => expect(await treeOf(shell(pack, source, tar))).toEqual(tree));
  }

  needs('xz').test('xz, when the history has gone round', async () => {
    const directory = temporaryDirectory();
    writeFileSync(join(directory, 'f'), Buffer.alloc(9_000_000, noise(70_001)));
    expect(await treeOf(shell('tar -cf - f | xz -0', directory))).toEqual(treeOnDisk(directory));
  });
});

describe('a compressed tar is refused', () => {
  for (const program of ['xz', 'zstd']) {
    needs(program).test(`${program}: past a limit`, async () => {
      const bytes = shell(`${program} -1 < "$1"`, source, tar);
      await expectRefusal(open(bytes, { archiveBytes: 1000 }), 'LIMIT_EXCEEDED', /more than 1,000 bytes/);
      await expectRefusal(open(bytes, { archiveEntries: 2 }), 'LIMIT_EXCEEDED', /more than 2 entries/);
    });

    needs(program).test(`${program}: with a flipped bit that only its checksum shows`, async () => {
      const [directory, content] = [temporaryDirectory(), noise(400_000)];
      writeFileSync(join(directory, 'f'), content);
      const bytes = shell(`tar -cf - f | ${program} -1`, directory);
      bytes[bytes.indexOf(content.subarray(200_000, 200_016))] ^= 1;
      await expectRefusal(open(bytes), 'ARCHIVE_DAMAGED', /does not match its checksum/);
    });
  }

  needs('xz', 'zstd').test('by name, where it needs what we lack', async () => {
    await expectRefusal(open(shell('xz --ia64 --lzma2 < text', source)), 'ARCHIVE_UNSUPPORTED', /filter number 6/);
    await expectRefusal(open(shell('cat text | zstd --long=29', source)), 'ARCHIVE_UNSUPPORTED', /window/);
  });
});

describe('zip entries', () => {
  for (const [program, pack, method] of [
    ['7zz', '7zz a -tzip -mm=Deflate64 "$1" .', 9],
    ['7zz', '7zz a -tzip -mm=Deflate64 -mx=1 "$1" .', 9],
    ['7zz', '7zz a -tzip -mm=BZip2 "$1" .', 12],
    ['zip', 'zip -qr -Z bzip2 "$1" .', 12],
  ]) {
    needs(program).test(pack, async () => {
      const zip = `${newPath()}.zip`;
      shell(pack, source, zip);
      expect(await treeOf(zip)).toEqual(tree);
      const archive = await open(zip);
      const far = archive.entries.find(({ name }) => name === 'far');
      const reader = new EntryReader(archive);
      const chunks = [];
      await reader.stream(far, (chunk) => chunks.push(chunk));
      expect([far.method, Buffer.concat(chunks).equals(readFileSync(join(source, 'far')))]).toEqual([method, true]);
      expect(() => reader.read({ ...far, size: 10 })).toThrow(/larger than the 10 bytes/);
      expect(() => reader.read({ ...far, storedSize: far.storedSize >> 1 })).toThrow(/cannot be inflated/);
      reader.close();
    });
  }

  test('any bytes as Deflate64 or bzip2 give an error of ours', () =>
    fc.assert(
      fc.asyncProperty(
        fc.uint8Array({ minLength: 1, maxLength: 200 }),
        fc.constantFrom(9, 12),
        async (bytes, method) => {
          const archive = await open(rawZipBytes([{ name: 'f', method: 0, content: bytes }]));
          const reader = new EntryReader(archive);
          expect(() => reader.read({ ...archive.entries[0], method })).toThrow(/entry "f" is damaged/);
          reader.close();
        },
      ),
      { seed: 64, numRuns: 200 },
    ));
});

describe('a sparse file gets its holes back', () => {
  const holes = temporaryDirectory();
  beforeAll(() => {
    python(
      `import os, sys
os.chdir(sys.argv[1])
for name, size, places in [("many", 900000, range(0, 880000, 12288)), ("tail", 200000, [5]), ("void", 70000, []),
        ("head", 0, [150000]), ("l" * 120, 90000, [40000])]:
    with open(name, "wb") as f:
        f.truncate(size)
        for place in places: f.seek(place); f.write(b"at %d" % place)
os.link("tail", "twin"); open("plain", "w").write("plain")`,
      holes,
    );
  });

  for (const pack of [
    'tar -S',
    'tar -S --hole-detection raw -H oldgnu',
    ...['0.0', '0.1', '1.0'].map((version) => `tar -H pax --sparse-version ${version}`),
    'bsdtar -z',
  ]) {
    needs(pack.split(' ')[0]).test(pack, async () => {
      const bytes = shell(`${pack} -cf - .`, holes);
      expect(bytes.length).toBeLessThan(900_000);
      expect(await treeOf(bytes)).toEqual(treeOnDisk(holes));
    });
  }

  needs('tar').test('and they count against the limit', () =>
    expectRefusal(open(shell('truncate -s 1T f; tar -Scf - f; rm f', temporaryDirectory())), 'LIMIT_EXCEEDED', /bytes/),
  );

  needs('tar').test('unless its map does not add up', () => {
    const text = shell('tar -H pax --sparse-version 1.0 -cf - tail', holes).toString('latin1');
    const damaged = Buffer.from(text.replace(/\n200000\n0\n/, '\n300000\n0\n'), 'latin1');
    return expectRefusal(open(damaged), 'ARCHIVE_DAMAGED', /"tail" is damaged: its map/);
  });
});

describe('what tar passes over in silence is read with a warning, from the cache too', () => {
  for (const [pack, warning] of [
    ['tar -cf - a | head -c 1024', /no end marker.*Only the entries up to there/],
    ['tar -cf - a | head -c 1024 | gzip', /no end marker/],
    ['tar -cf - a; tar -cf - b', /two archives were joined/],
    ['mkfifo pipe; tar -cf - pipe a', /"pipe" is a FIFO.*left out/],
  ]) {
    needs('tar').test(pack, async () => {
      const file = save(shell(`echo a > a; echo b > b; ${pack}`, temporaryDirectory()));
      const cacheDirectory = temporaryDirectory();
      await new Promise((settled) => setTimeout(settled, 30));
      for (const _ of ['unpacked', 'cached']) {
        const warn = jest.fn();
        const { entries } = await openArchive(file, { limits: defaultLimits, cacheDirectory, warn });
        expect([entries.map(({ name }) => name), warn.mock.calls]).toEqual([['a'], [[expect.stringMatching(warning)]]]);
      }
    });
  }
});
