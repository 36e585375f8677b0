import { randomBytes, scryptSync } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { readUserText } from '../../formats/text';
import { errorCode, StowlineError } from '../../support/error';
import { readIfPresent, realPathOf, replacePrivate } from '../../support/files';
import { seal, unseal } from './cipher';
import type { Key } from './ciphertext';

export interface StoredKeyRing {
  readonly format: string;
  readonly version: number;
  readonly scrypt: { readonly N: number; readonly r: number; readonly p: number; readonly salt: string };
  /** The keys as JSON, sealed with what scrypt makes of the password. */
  readonly keys: string;
}

const format = 'stowline-key-ring';
const version = 1;
const label = `${format}:${version}`;
const cost = { N: 2 ** 17, r: 8, p: 1 };
const maxmem = 2 ** 30;

function wrappingKey(password: string, { salt, N, r, p }: StoredKeyRing['scrypt']): Buffer {
  // Keyboards differ in whether they compose accents.
  return scryptSync(password.normalize('NFC'), Buffer.from(salt, 'base64url'), 32, { N, r, p, maxmem });
}

function isWhole(stored: Partial<StoredKeyRing> | undefined): stored is StoredKeyRing {
  const { N = 0, r, p, salt } = stored?.scrypt ?? {};
  const isBounded = N > 1 && N < 2 ** 20 && Number.isInteger(N) && (N & (N - 1)) === 0 && r === cost.r && p === cost.p;
  const isOurs = stored?.format === format && stored.version === version;
  return isOurs && isBounded && typeof salt === 'string' && typeof stored.keys === 'string';
}

export function readKeyRing(file: string): StoredKeyRing | undefined {
  const bytes = readIfPresent(file);
  if (!bytes) return undefined;
  let stored: Partial<StoredKeyRing> | undefined;
  try {
    stored = JSON.parse(readUserText(bytes, file));
  } catch {
    // Reported below, without the parser's quotation of the text.
  }
  if (isWhole(stored)) return stored;
  if (stored?.format === format && Number(stored.version) > version) {
    throw new StowlineError({
      code: 'KEY_RING_TOO_NEW',
      message: `${file} has format version ${stored.version}, and this Stowline reads up to version ${version}.`,
      hint: 'Use the newer Stowline that wrote it. Nothing has been changed.',
    });
  }
  const message = `${file} is damaged, or is not a key ring.`;
  throw new StowlineError({ code: 'KEY_RING_DAMAGED', message, hint: 'Restore it from your backup.' });
}

/** `undefined` for a wrong password. */
export function unlockKeyRing(stored: StoredKeyRing, password: string): Key[] | undefined {
  const keys = unseal(wrappingKey(password, stored.scrypt), stored.keys, label);
  return keys === undefined ? undefined : JSON.parse(keys);
}

/** Replaces `previous` and nothing else: a key that another run has just added would be lost for good. */
export function writeKeyRing(
  path: string,
  keys: readonly Key[],
  password: string,
  previous: StoredKeyRing | undefined,
): StoredKeyRing {
  const scrypt = { ...cost, salt: randomBytes(16).toString('base64url') };
  const stored = { format, version, scrypt, keys: seal(wrappingKey(password, scrypt), JSON.stringify(keys), label) };
  const file = realPathOf(path);
  const lock = `${file}.lock`;
  const busy = new StowlineError({
    code: 'KEY_RING_BUSY',
    message: `Another run is changing ${file}, or has just done so.`,
    hint: `Run the command again. If no other run is under way, remove ${lock} first.`,
  });
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  try {
    writeFileSync(lock, '', { flag: 'wx', mode: 0o600 });
  } catch (error) {
    throw errorCode(error) === 'EEXIST' ? busy : error;
  }
  try {
    if (readKeyRing(file)?.keys !== previous?.keys) throw busy;
    replacePrivate(file, [`${JSON.stringify(stored, undefined, 2)}\n`], true);
  } finally {
    rmSync(lock, { force: true });
  }
  return stored;
}
