import { execFileSync } from 'node:child_process';
import { createCipheriv } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { randomNumbers, text, write } from './workload';

/** Text, with a share of bytes that do not compress, as in a program or a jar. */
function contentOf(size, random, noiseShare = 0) {
  const noise = createCipheriv('aes-128-ctr', Buffer.alloc(16, random() * 256), Buffer.alloc(16, random() * 256));
  const content = Buffer.alloc(size);
  for (let at = 0; at < size; at += 4096) {
    const start = Math.floor(random() * (text().length - 4096));
    const block = random() < noiseShare ? noise.update(Buffer.alloc(4096)) : text().subarray(start, start + 4096);
    block.copy(content, at);
  }
  return content;
}

function logNormal(random, median, sigma) {
  const normal = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return Math.ceil(median * Math.exp(sigma * normal));
}

function writeProgram(file, megabytes, random, noiseShare) {
  write(file, contentOf(Math.round(megabytes * 1e6), random, noiseShare));
  chmodSync(file, 0o755);
}

/** 13,500 files and 300 MB in 2,000 folders. As in a real one, half are under 1.2 KB, and a few programs are half the bytes. */
function writeNodeModules(top) {
  const random = randomNumbers(21);
  const programs = [88, 27, 11, 9, 6, 5, 5, 5];
  const folders = ['', 'lib/', 'lib/util/', 'dist/', 'dist/types/'];
  const endings = ['.js', '.js', '.d.ts', '.js.map', '.json', '.md'];
  const packageOf = (number) => (number % 4 === 0 ? `@scope${number % 40}/package-${number}` : `package-${number}`);
  for (let file = programs.length; file < 13_500; file++) {
    const name = `${packageOf(file % 400)}/${folders[Math.floor(random() * 5)]}module-${file}${endings[file % 6]}`;
    write(join(top, name), contentOf(Math.min(logNormal(random, 1200, 2.1), 4e6), random));
  }
  mkdirSync(join(top, '.bin'));
  programs.forEach((megabytes, number) => {
    const name = `${packageOf(number * 50 + 25)}/bin/tool-${number}`;
    writeProgram(join(top, name), megabytes, random, 0.1);
    symlinkSync(`../${name}`, join(top, `.bin/tool-${number}`));
  });
}

/** 300 MB, which pack to 140: the module image, the sources, the virtual machine and 400 lesser files. */
function writeJdk(top) {
  const random = randomNumbers(17);
  writeProgram(join(top, 'lib/modules'), 140, random, 0.08);
  writeProgram(join(top, 'lib/src.zip'), 52, random, 1);
  writeProgram(join(top, 'lib/server/libjvm.so'), 28, random, 0.1);
  for (const name of ['classes', 'classes_nocoops']) writeProgram(join(top, `lib/server/${name}.jsa`), 15, random, 0);
  for (let file = 0; file < 400; file++) {
    const folder = ['bin', 'lib', 'conf', 'include', `legal/module${file % 70}`][file % 5];
    write(join(top, folder, `file${file}`), contentOf(Math.min(logNormal(random, 20_000, 2), 4e6), random, 0.1));
  }
}

/** A folder, and the same as a tar.gz. Made once, and kept. */
function generated(directory, name, writeTree) {
  const [folder, tarball] = [join(directory, name), join(directory, `${name}.tar.gz`)];
  if (existsSync(tarball)) return { folder, tarball };
  console.error(`Generating ${tarball}`);
  rmSync(folder, { recursive: true, force: true });
  writeTree(folder);
  execFileSync('bsdtar', ['-czf', `${tarball}.part`, '-C', directory, name]);
  renameSync(`${tarball}.part`, tarball);
  return { folder, tarball };
}

export const nodeModulesIn = (directory) => generated(directory, 'node_modules', writeNodeModules);
export const jdkIn = (directory) => generated(directory, 'jdk', writeJdk);
