import * as fs from 'node:fs';
import { join } from 'node:path';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { expectRefusal, newPath, noise, open, shell, treeOf, treeOnDisk } from './support';

const source = temporaryDirectory();
const longDirectory = `${'d'.repeat(97)}/${'é'.repeat(20)}`;

beforeAll(() => {
  shell(
    `mkdir -p bin empty "$1" private
     echo 'echo hi' > bin/run.sh; echo secret > private/key; : > nothing; echo a > 'with space.txt'; echo b > café-日本.txt
     echo dot > .hidden; echo long > "$1/${'n'.repeat(90)}"; echo unit > 'bin/a\\x2db.mount'
     chmod -R u=rwX,go=rX .; chmod 755 bin/run.sh; chmod 400 private/key; chmod 700 private
     ln bin/run.sh hard; ln -s bin/run.sh soft`,
    source,
    longDirectory,
  );
  fs.writeFileSync(join(source, 'large.bin'), Buffer.concat([noise(270_000), Buffer.alloc(50_000, 'text')]));
});

async function expectSameTree(pack, unpack, options) {
  const archive = newPath();
  const output = temporaryDirectory();
  shell(pack, source, `${archive}.bin`);
  // Unzip ends with 1 after a warning, such as the one about a prefix.
  shell(`${unpack} || [ $? = 1 ]`, output, `${archive}.bin`);
  const expected = treeOnDisk(output, options);
  expect(Object.keys(expected).length).toBeGreaterThan(10);
  expect(await treeOf(`${archive}.bin`, options)).toEqual(expected);
}

const prefix = `{ echo '#!/bin/sh'; echo exit; cat "$1"; } > "$1.sfx"; mv "$1.sfx" "$1"`;

describe('a zip gives the tree that unzip gives', () => {
  for (const [title, program, pack, modes = true] of [
    ['zip', 'zip', 'zip -qry "$1" .'],
    ['zip, stored', 'zip', 'zip -qry0 "$1" .'],
    ['zip, without directories', 'zip', 'zip -qryD "$1" .', false],
    ['zip, zip64', 'zip', 'zip -qry -fz "$1" .'],
    // Zip 3.0-13 cannot write a link to a pipe, so here it follows them.
    ['zip, streamed', 'zip', 'zip -qr - . | cat > "$1"'],
    ['zip, with a comment', 'zip', 'echo release 1 | zip -qryz "$1" .'],
    ['zip, with bytes after its end', 'zip', 'zip -qry "$1" .; echo signature >> "$1"'],
    ['zip, behind a script', 'zip', `zip -qry "$1" .; ${prefix}`],
    ['zip, behind a script, offsets adjusted', 'zip', `zip -qry "$1" .; ${prefix}; zip -qA "$1"`],
    ['Python', 'python3', 'python3 -m zipfile -c "$1" .'],
    ['bsdtar', 'bsdtar', 'bsdtar --format zip -cf "$1" .'],
    ['bsdtar, zip64 and padded', 'bsdtar', 'bsdtar --format zip --options zip64 -cf - . | cat > "$1"'],
  ]) {
    needs(program, 'unzip').test(title, () => expectSameTree(pack, 'unzip -qo "$1"', { modes }));
  }

  // Unzip overlooks the UTF-8 flag of a jar, so jar itself is the judge.
  needs('jar').test('jar', () => expectSameTree('jar cf "$1" .', 'jar xf "$1"'));

  needs('zip').test('zip64 behind a script', async () => {
    const archive = `${newPath()}.jar`;
    shell(`zip -qry -fz "$1" .; ${prefix}`, source, archive);
    expect(await treeOf(archive)).toEqual(treeOnDisk(source));
  });
});

describe('a tar gives the tree that tar gives', () => {
  const longLink = `cp -a . "$1.d"; cd "$1.d"; ln -s '${longDirectory}' far; ln '${longDirectory}'/n* zz; echo x > 'new\nline${'x'.repeat(99)}'`;
  for (const [title, program, pack] of [
    ['GNU', 'tar', `${longLink}; tar --format gnu -cf "$1" .`],
    ['pax, gzip', 'gzip', `${longLink}; tar --format pax --pax-option comment=global -czf "$1" .`],
    ['ustar', 'tar', 'tar --format ustar -cf "$1" .'],
    ['v7', 'tar', 'tar --format v7 --exclude "ddd*" -cf "$1" .'],
    ['bzip2', 'bzip2', 'tar -cf - . | bzip2 -1 > "$1"'],
    [
      'bzip2 in two streams',
      'bzip2',
      'tar -cf "$1.t" .; { head -c 9999 "$1.t" | bzip2; tail -c +10000 "$1.t" | bzip2; } > "$1"',
    ],
    [
      'gzip in two members',
      'gzip',
      'tar -cf "$1.t" .; { head -c 9999 "$1.t" | gzip; tail -c +10000 "$1.t" | gzip; } > "$1"',
    ],
    ['labelled and incremental', 'tar', 'tar -V label -g "$1.snapshot" -cf "$1" .'],
    ['a file named twice', 'tar', 'tar -cf "$1" . nothing hard'],
    ['an updated file with a hard link', 'tar', 'tar -cf "$1" .; tar -rf "$1" --transform s,nothing,hard, nothing'],
    ['ending with a zip', 'zip', 'zip -q "$1.zip" nothing; tar -cf "$1" . -C / "${1#/}.zip" --transform "s,.*zip,z,"'],
    ['bsdtar', 'bsdtar', `${longLink}; bsdtar -czf "$1" .`],
    ['bsdtar, padded after gzip', 'bsdtar', 'bsdtar -czf - . | cat > "$1"'],
    ['bsdtar, padded after bzip2', 'bsdtar', 'bsdtar -cjf - . | cat > "$1"'],
    ['Python', 'python3', `${longLink}; python3 -m tarfile -c "$1" .`],
  ]) {
    needs(program, 'tar').test(title, () => expectSameTree(pack, 'tar -xpf "$1"', { modes: true }));
  }
});

describe('refusals', () => {
  for (const [program, pack, code, message] of [
    ['zip', 'zip -q -P secret out.zip f', 'ARCHIVE_ENCRYPTED', /out\.zip: entry "f" is encrypted/],
    ['7zz', '7zz a -tzip -mm=PPMd out.zip f', 'ARCHIVE_UNSUPPORTED', /entry "f" is compressed with PPMd/],
    ['bsdtar', 'bsdtar --lz4 -cf out.zip f', 'ARCHIVE_UNSUPPORTED', /compressed with lz4/],
    ['zip', 'zip -q0 -s 64k out.zip f', 'ARCHIVE_UNSUPPORTED', /split zip/],
    ['bsdtar', 'bsdtar --format 7zip -cf out.zip f', 'ARCHIVE_UNSUPPORTED', /7z archive/],
    ['gzip', 'gzip < f > out.zip', 'ARCHIVE_UNSUPPORTED', /holds no tar/],
    ['gzip', 'echo short | gzip > out.zip', 'ARCHIVE_UNSUPPORTED', /holds no tar/],
    ['tar', 'mkfifo pipe; tar -cf out.zip pipe', 'ARCHIVE_UNSUPPORTED', /"pipe" is a FIFO/],
    ['tar', 'tar -cf out.zip -C /dev null', 'ARCHIVE_UNSUPPORTED', /"null" is a character device/],
    ['tar', 'tar -Pcf out.zip "$PWD/f"', 'ARCHIVE_UNSAFE_ENTRY', /absolute/],
    ['tar', 'mkdir d; cd d; tar -Pcf ../out.zip ../f', 'ARCHIVE_UNSAFE_ENTRY', /"\.\.\/f"/],
    ['tar', 'ln -s . l; tar -cf out.zip l l/f', 'ARCHIVE_UNSAFE_ENTRY', /beneath the archive's link "l"/],
    ['tar', 'ln f g; tar -cf out.zip f g; tar --delete -f out.zip f', 'ARCHIVE_UNSAFE_ENTRY', /hard link to "f"/],
    ['tar', 'tar -cf t f; cat t t > out.zip', 'ARCHIVE_DAMAGED', /follow its end marker/],
    ['tar', 'mkfifo out.zip', 'ARCHIVE_UNREADABLE', /not a regular file/],
    ['tar', 'mkdir out.zip', 'ARCHIVE_UNREADABLE', /is a directory/],
    ['tar', ':', 'ARCHIVE_UNREADABLE', /no such file/],
  ]) {
    needs(program).test(pack, async () => {
      const directory = temporaryDirectory();
      fs.writeFileSync(join(directory, 'f'), 'text\n'.repeat(20_000));
      shell(pack, directory);
      await expectRefusal(open(join(directory, 'out.zip')), code, message);
    });
  }
});

needs('tar').test('an empty tar has no entries', async () => {
  expect(await treeOf(shell('tar -cf - -T /dev/null'))).toEqual({});
  expect(await treeOf(shell('tar -czf - -T /dev/null'))).toEqual({});
});

needs('tar').test('a tar name that is not UTF-8 is read as Latin-1', async () => {
  const directory = temporaryDirectory();
  fs.writeFileSync(Buffer.from(`${directory}/caf\xe9`, 'latin1'), 'x');
  expect(await treeOf(shell('tar -cf - .', directory))).toEqual({ café: 'x' });
});

needs('tar', 'bzip2').test('a limit that is met inside a bzip2 block is reported as a limit', () =>
  expectRefusal(open(shell('tar -cjf - .', source), { archiveBytes: 10 }), 'LIMIT_EXCEEDED', /more than 10 bytes/),
);
