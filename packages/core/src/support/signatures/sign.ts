import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { errorCode, errorMessage, StowlineError } from '../error';
import { statIfPresent } from '../files';
import { readSignature, signatureNamespace } from './signature-file';

function signingFailed(key: string, reason: string): StowlineError {
  return new StowlineError({
    code: 'SIGNING_FAILED',
    message: `Nothing could be signed with ${key}: ${reason}.`,
    hint: "Give --sign the file of a private OpenSSH key, or the .pub file of one in ssh-agent. Signing needs OpenSSH's ssh-keygen 8.1 or newer, and a passphrase needs a terminal.",
  });
}

/** Lets a mistyped key stop a command before its work, without asking for a passphrase. */
export function checkSigningKey(key: string): void {
  // The key itself in place of its path must not get into a log.
  if (/PRIVATE KEY|\n/.test(key)) throw signingFailed('the given key', 'it is the content of a file, not its path');
  if (key === '') throw signingFailed('the given key', 'its path is empty');
  const stats = statIfPresent(key);
  if (!stats || stats.isDirectory()) throw signingFailed(key, 'there is no such file');
}

/** ssh-keygen knows passphrases, agents and hardware keys, and so no private key passes through this process. */
export async function runKeygen(key: string, files: readonly string[]): Promise<string[]> {
  checkSigningKey(key);
  // It would ask before it overwrites one.
  for (const file of files) rmSync(`${file}.sig`, { force: true });
  const words = ['-q', '-Y', 'sign', '-n', signatureNamespace, '-f', resolve(key), ...files];
  try {
    await new Promise<void>((done, fail) => {
      const child = spawn('ssh-keygen', words, {
        stdio: [process.stdin.isTTY ? 'inherit' : 'ignore', 'ignore', 'pipe'],
      });
      let said = '';
      child.stderr.on('data', (chunk) => (said += chunk));
      child.on('error', (error) => fail(errorCode(error) === 'ENOENT' ? 'ssh-keygen is not installed' : error));
      child.on('close', (status) => {
        const lines = said.trim().split(/\s*\n/).slice(-2);
        return status === 0 ? done() : fail(`ssh-keygen says "${lines.join(' ')}"`);
      });
    });
    const signatures = files.map((file) => readFileSync(`${file}.sig`, 'utf8'));
    for (const signature of signatures) readSignature(signature);
    return signatures;
  } catch (error) {
    for (const file of files) rmSync(`${file}.sig`, { force: true });
    throw signingFailed(key, errorMessage(error));
  }
}

/** Writes `<file>.sig`, and returns its path. */
export async function signFile(key: string, file: string): Promise<string> {
  await runKeygen(key, [resolve(file)]);
  return `${file}.sig`;
}

/** The text of a `.sig` file for each content. A passphrase is asked for once. */
export async function signContents(key: string, contents: readonly (Uint8Array | string)[]): Promise<string[]> {
  if (contents.length === 0) return [];
  const folder = mkdtempSync(join(tmpdir(), 'stowline-sign-'));
  try {
    const files = contents.map((content, position) => {
      const file = join(folder, String(position));
      writeFileSync(file, content);
      return file;
    });
    return await runKeygen(key, files);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
