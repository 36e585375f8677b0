import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { defaultLimits } from '@stowline/core/api/limits';
import { EntryReader } from '@stowline/core/archive/entry-reader';
import { openArchive } from '@stowline/core/archive/open-archive';
import { temporaryDirectory } from '../support/temporary';

const scratch = temporaryDirectory();
let saved = 0;

export const newPath = () => join(scratch, `archive-${saved++}`);

export function save(bytes) {
  const file = newPath();
  fs.writeFileSync(file, bytes);
  return file;
}

export function open(source, { cacheDirectory = scratch, ...limits } = {}) {
  const file = typeof source === 'string' ? source : save(source);
  return openArchive(file, { limits: { ...defaultLimits, ...limits }, cacheDirectory });
}

export function shell(script, cwd, ...args) {
  const env = { ...process.env, LC_ALL: 'C.UTF-8' };
  return execFileSync('sh', ['-ec', script, 'sh', ...args], { cwd, env, stdio: 'pipe' });
}

export const python = (script, ...args) => execFileSync('python3', ['-c', script, ...args], { stdio: 'pipe' });

/** The same bytes on every run, which do not compress. */
export const noise = (length, seed = 'noise') => createHash('shake256', { outputLength: length }).update(seed).digest();

const octal = (mode) => (mode & 0o777).toString(8);
const describeFile = (bytes) =>
  bytes.length > 64 ? createHash('sha256').update(bytes).digest('hex') : bytes.toString('latin1');

/** What deploying the archive would give, by name. Files and directories get their mode in front under `modes`. */
export async function treeOf(source, { modes = false } = {}) {
  const archive = await open(source);
  const reader = new EntryReader(archive);
  const tree = new Map();
  try {
    for (const entry of archive.entries) {
      for (let parent = dirname(entry.name); parent !== '.' && !tree.has(parent); parent = dirname(parent)) {
        tree.set(parent, '<directory>');
      }
      const mode = modes && entry.mode !== undefined ? `${octal(entry.mode)} ` : '';
      if (entry.type === 'link') tree.set(entry.name, `-> ${entry.linkTarget}`);
      else tree.set(entry.name, mode + (entry.type === 'file' ? describeFile(reader.read(entry)) : '<directory>'));
    }
  } finally {
    reader.close();
  }
  return Object.fromEntries(tree);
}

/** The same description of a real directory. */
export function treeOnDisk(root, { modes = false } = {}, directory = '') {
  const tree = {};
  for (const child of fs.readdirSync(join(root, directory))) {
    const name = join(directory, child);
    const path = join(root, name);
    const stats = fs.lstatSync(path);
    const mode = modes ? `${octal(stats.mode)} ` : '';
    if (stats.isSymbolicLink()) tree[name] = `-> ${fs.readlinkSync(path)}`;
    else if (stats.isFile()) tree[name] = mode + describeFile(fs.readFileSync(path));
    else Object.assign(tree, { [name]: `${mode}<directory>` }, treeOnDisk(root, { modes }, name));
  }
  return tree;
}

export async function expectRefusal(promise, code, message) {
  await expect(promise).rejects.toMatchObject({ name: 'StowlineError', code, message: expect.stringMatching(message) });
}
