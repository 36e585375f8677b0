import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { needs } from '../../../../../test/support/requirements';
import { temporaryDirectory } from '../../../../../test/support/temporary';
import { writeZip } from '../../archive/write-zip';
import { applyEdits, endEdits, Signature, writeEdit, writeSignature } from './block-diff';
import { inMemory } from './bytes';
import { followRecipe, recipeFor, writeRecipe } from './deflate-recipe';
import { makePatch } from './make-patch';
import { openFile } from './opened-file';
import { Packer, Unpacker } from './packing';
import { Patcher } from './patcher';

function textOf(seed, size) {
  let state = seed + 1;
  const next = (limit) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return (state >>> 8) % limit;
  };
  const words = Array.from({ length: 300 }, () => next(36 ** (1 + next(4))).toString(36));
  const parts = Array.from({ length: size / 2 }, () => words[next(1 + next(300))]);
  return Buffer.from(parts.join(' ').slice(0, size));
}

function through(write) {
  const packer = new Packer();
  write(packer);
  return new Unpacker(inMemory(packer.finish()));
}

const contents = fc
  .array(
    fc.oneof(
      fc.uint8Array({ maxLength: 900, size: 'max' }),
      fc.nat(5).map((seed) => textOf(seed, 900)),
      fc.nat(900).map((size) => Buffer.alloc(size)),
    ),
  )
  .map((parts) => Buffer.concat(parts));

test('edits turn any content into any other', () => {
  fc.assert(
    fc.property(contents, contents, contents, (a, b, c) => {
      const [old, wanted] = [inMemory(Buffer.concat([a, b])), Buffer.concat([b, c, a])];
      const signature = new Signature(through((packer) => writeSignature(old, packer)));
      const edits = through((packer) => {
        for (const edit of signature.editsFor(inMemory(wanted))) writeEdit(edit, packer);
        endEdits(packer);
      });
      expect(Buffer.concat([...applyEdits(old, edits)]).equals(wanted)).toBe(true);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test('a gzip file is opened however much padding follows it', async () => {
  const directory = temporaryDirectory();
  const content = textOf(1, 5000);
  writeFileSync(join(directory, 'padded.gz'), Buffer.concat([gzipSync(content), Buffer.alloc(2 ** 23)]));
  const { gzip, close } = await openFile(join(directory, 'padded.gz'), directory);
  expect(gzip.content.read(0, gzip.content.size).equals(content)).toBe(true);
  close();
});

test('a recipe gives the very bits that the compressor wrote, whatever its settings', async () => {
  const strategy = fc.constantFrom(0, 0, constants.Z_FIXED, constants.Z_FILTERED);
  const settings = fc.record({ level: fc.nat(9), memLevel: fc.integer({ min: 1, max: 9 }), strategy });
  let followed = 0;
  await fc.assert(
    fc.asyncProperty(contents, settings, async (content, options) => {
      const compressed = deflateRawSync(content, options);
      const recipe = await recipeFor(compressed, inMemory(content));
      if (!recipe) return;
      followed++;
      const again = followRecipe(
        inMemory(content),
        through((packer) => writeRecipe(recipe, packer)),
      );
      expect(Buffer.concat([...again]).equals(compressed)).toBe(true);
    }),
    { seed: 1, numRuns: 40 },
  );
  expect(followed).toBeGreaterThan(30);
});

/** The size of the patch, which must give the new file. */
async function patchSize(folder, old, wanted) {
  const [patcher, opened] = [await Patcher.open(old, folder), await openFile(wanted, folder)];
  const patch = await makePatch(opened, {
    outline: async () => patcher.outline(),
    signatures: async (members) => patcher.signatures(members),
  });
  if (patch) {
    writeFileSync(join(folder, 'patch'), patch);
    patcher.apply(join(folder, 'patch'), join(folder, 'result'));
    expect(readFileSync(join(folder, 'result')).equals(readFileSync(wanted))).toBe(true);
  }
  for (const one of [patcher, opened]) one.close();
  return patch?.length;
}

const names = Array.from({ length: 12 }, (_, at) => `file ${at}.txt`);

/** The second has new times, a line inserted into one file and appended to another, and one file less. */
function writeTree(tree, version) {
  mkdirSync(tree);
  for (const [at, name] of names.entries()) {
    const text = textOf(at, 30_000).toString();
    const changed = { 3: `${text.slice(0, 100)}a line\n${text.slice(100)}`, 7: `${text}a line\n` }[at];
    writeFileSync(join(tree, name), (version === 2 && changed) || text);
    utimesSync(join(tree, name), 1e9 * version, 1e9 * version);
  }
  if (version === 2) rmSync(join(tree, names.at(-1)));
  return version === 2 ? names.slice(0, -1) : names;
}

const program =
  (...words) =>
  (file, tree, files) =>
    execFileSync(words[0], [...words.slice(1), file, ...files], { cwd: tree });

needs('zip', 'jar', 'bsdtar', 'gzip', 'python3').test.each([
  ['zip', program('zip', '-q')],
  ['zip -1', program('zip', '-q1')],
  ['zip -0', program('zip', '-q0')],
  ['jar', program('jar', 'cf')],
  ['Python', program('python3', '-m', 'zipfile', '-c')],
  [
    'our own zip',
    (file, tree, files) =>
      writeZip(
        file,
        files.map((name) => ({ name, file: join(tree, name) })),
      ),
  ],
  ['tar and gzip', program('tar', '-czf')],
  ['bsdtar, as pax', program('bsdtar', '--format=pax', '-czf')],
  [
    'gzip -9 alone',
    (file, tree, files) =>
      writeFileSync(file, gzipSync(Buffer.concat(files.map((name) => readFileSync(join(tree, name)))), { level: 9 })),
  ],
])('an archive by %s is rebuilt byte for byte from a small patch', async (_, pack) => {
  const folder = temporaryDirectory();
  for (const version of [1, 2]) {
    const tree = join(folder, `tree${version}`);
    await pack(join(folder, `${version}.zip`), tree, writeTree(tree, version));
  }
  expect(await patchSize(folder, join(folder, '1.zip'), join(folder, '2.zip'))).toBeLessThan(2500);
});

test('what only looks like an archive is patched as plain bytes, and an unrelated file not at all', async () => {
  const folder = temporaryDirectory();
  const write = (name, ...parts) => {
    writeFileSync(join(folder, name), Buffer.concat(parts.map((part) => Buffer.from(part))));
    return join(folder, name);
  };
  const noise = (seed) => gzipSync(textOf(seed, 60_000)).subarray(10);
  expect(
    await patchSize(folder, write('a', 'PK\x03\x04', noise(1)), write('b', 'PK\x03\x04 more', noise(1))),
  ).toBeLessThan(600);
  expect(await patchSize(folder, write('c', noise(1)), write('d', noise(2)))).toBeUndefined();
});
