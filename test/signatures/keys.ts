import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const keygen = (...words: string[]): string =>
  execFileSync('ssh-keygen', ['-q', ...words], { encoding: 'utf8' });

/** A new key pair. `line` is its type and its public half, as allowed signers list them. */
export function newKey(folder: string, name: string, ...options: string[]): { file: string; line: string } {
  const file = join(folder, name);
  keygen('-t', 'ed25519', '-N', '', '-C', '', ...options, '-f', file);
  return { file, line: readFileSync(`${file}.pub`, 'utf8').trim() };
}

/** What OpenSSH says of `<file>.sig`. */
export function opensshAccepts(file: string, allowedSigners: string, name = 'ci'): boolean {
  const words = ['-Y', 'verify', '-n', 'stowline', '-f', allowedSigners, '-I', name, '-s', `${file}.sig`];
  return spawnSync('ssh-keygen', words, { input: readFileSync(file) }).status === 0;
}
