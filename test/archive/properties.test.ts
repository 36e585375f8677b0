import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { isDeepStrictEqual } from 'node:util';
import { EntryReader } from '@stowline/core/archive/entry-reader';
import fc from 'fast-check';
import { ZipFile } from 'yazl';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { rawZipBytes } from '../support/zip';
import { newPath, noise, open, python, save, shell, treeOf } from './support';

const seed = 1980;
const segment = fc.string({ unit: fc.constantFrom(...'ab .-_#=é日😀'), maxLength: 60, size: 'max' });
const members = fc
  .array(
    fc.record({
      path: fc.array(segment, { minLength: 1, maxLength: 3 }),
      mode: fc.integer({ min: 1, max: 0o777 }),
      content: fc.tuple(fc.uint8Array({ maxLength: 40 }), fc.nat(300)),
      compress: fc.boolean(),
      zip64: fc.boolean(),
    }),
    { maxLength: 8 },
  )
  .map((list) =>
    list.map(({ path, content: [bytes, times], ...rest }, index) => ({
      ...rest,
      name: `${path.map((part) => `x${part}`).join('/')}${index}`,
      hex: Buffer.from(bytes).toString('hex').repeat(times),
    })),
  );

async function expectMembers(source, list) {
  const archive = await open(source);
  const reader = new EntryReader(archive);
  const read = archive.entries.map((entry) => [entry.name, entry.mode, reader.read(entry).toString('hex')]);
  reader.close();
  expect(read).toEqual(list.map(({ name, mode, hex }) => [name, mode, hex]));
}

test('reads what yazl writes', () =>
  fc.assert(
    fc.asyncProperty(members, fc.boolean(), fc.stringMatching(/^[a-z ]*$/), async (list, forceZip64Format, comment) => {
      const zip = new ZipFile();
      for (const { name, hex, mode, compress, zip64 } of list) {
        zip.addBuffer(Buffer.from(hex, 'hex'), name, { mode, compress, forceZip64Format: zip64 });
      }
      zip.end({ forceZip64Format, comment });
      await expectMembers(await buffer(zip.outputStream), list);
    }),
    { seed, numRuns: 100 },
  ));

needs('python3').test("reads what Python's zipfile and tarfile write", async () => {
  const samples = fc.sample(members, { seed, numRuns: 30 });
  const base = save(JSON.stringify(samples));
  python(
    `import io, json, sys, tarfile, zipfile
for i, members in enumerate(json.load(open(sys.argv[1], encoding="utf-8"))):
    with zipfile.ZipFile(f"{sys.argv[1]}-{i}.zip", "w") as z, tarfile.open(f"{sys.argv[1]}-{i}.tar",
            ["w", "w:gz", "w:bz2"][i % 3], format=[tarfile.GNU_FORMAT, tarfile.PAX_FORMAT][i % 2], encoding="utf-8") as t:
        for m in members:
            data = bytes.fromhex(m["hex"])
            info = zipfile.ZipInfo(m["name"])
            info.external_attr, info.compress_type = m["mode"] << 16, 8 * m["compress"]
            with z.open(info, "w", force_zip64=m["zip64"]) as f: f.write(data)
            info = tarfile.TarInfo(m["name"])
            info.mode, info.size = m["mode"], len(data)
            t.addfile(info, io.BytesIO(data))`,
    base,
  );
  for (const [index, list] of samples.entries()) {
    await expectMembers(`${base}-${index}.zip`, list);
    await expectMembers(`${base}-${index}.tar`, list);
  }
});

describe('damage gives an error or the right tree', () => {
  async function expectNoWrongTree(bytes, { step = 1, flips = [0x01, 0x80] } = {}) {
    const right = await treeOf(bytes);
    const file = newPath();
    const wrong = [];
    let refused = 0;
    const attempt = async (label, damaged) => {
      writeFileSync(file, damaged);
      try {
        if (!isDeepStrictEqual(await treeOf(file), right)) wrong.push(label);
      } catch (error) {
        if (error.name === 'StowlineError' && error.code !== 'ARCHIVE_CACHE_UNWRITABLE') refused++;
        else wrong.push(`${label}: ${error}`);
      }
    };
    for (let at = 0; at < bytes.length; at += step) {
      await attempt(`cut at ${at}`, bytes.subarray(0, at));
      for (const flip of flips) {
        const damaged = Buffer.from(bytes);
        damaged[at] ^= flip;
        await attempt(`flipped ${flip} at ${at}`, damaged);
      }
    }
    expect(wrong).toEqual([]);
    expect(refused).toBeGreaterThan(5);
  }

  // No Unix attributes here: zip keeps modes and link bits in one place, without a checksum.
  const war = rawZipBytes([
    { name: 'd/' },
    { name: 'd/a', content: 'text'.repeat(20) },
    { name: 'd/`', content: 'one bit away' },
    { name: 'empty/' },
    { name: 'lib.jar', method: 0, content: rawZipBytes([{ name: 'inner', content: 'x' }]) },
    { name: 'é.', content: '' },
  ]);

  test('a zip that stores a jar', () => expectNoWrongTree(war));
  test('the same behind a script', () => expectNoWrongTree(Buffer.concat([Buffer.from('#!/bin/sh\n'), war])));

  needs('zip').test('zip64', () => {
    const directory = temporaryDirectory();
    shell('echo one > a; echo two > b; zip -qX -fz out.zip a b', directory);
    return expectNoWrongTree(readFileSync(join(directory, 'out.zip')));
  });

  const tar = (option) => {
    const directory = temporaryDirectory();
    writeFileSync(join(directory, 'a'), noise(300));
    writeFileSync(join(directory, 'b'), 'text'.repeat(200));
    return shell(`tar --mtime @0 -b1 ${option} -cf - a b`, directory);
  };
  needs('tar', 'gzip').test('tar.gz', () => expectNoWrongTree(tar('-z'), { step: 5, flips: [0x10] }));
  needs('tar', 'bzip2').test('tar.bz2', () => expectNoWrongTree(tar('-j'), { step: 11, flips: [0x10] }));
  needs('tar', 'xz').test('tar.xz', () => expectNoWrongTree(tar('-J'), { step: 5, flips: [0x10] }));
  needs('tar', 'zstd').test('tar.zst', () => expectNoWrongTree(tar('--zstd'), { step: 5, flips: [0x10] }));
  // A plain tar has no checksum over its content, so only cuts can be noticed.
  needs('tar').test('a cut tar', () => expectNoWrongTree(tar(''), { step: 128, flips: [] }));
});
