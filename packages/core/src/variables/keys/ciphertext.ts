import { StowlineError } from '../../support/error';
import { seal, unseal } from './cipher';
import { ciphertextPrefix } from './ciphertext-prefix';

export interface Key {
  readonly id: string;
  /** 32 bytes, as base64url. */
  readonly key: string;
  readonly created: string;
}

const version = 1;

/** Also finds what was cut short, so that it is refused and never deployed as if it were the password. */
export const ciphertextPattern = new RegExp(`${ciphertextPrefix}[\\w-]*(?::[\\w-]*){0,2}`, 'g');

/** `stowline-secret:<version>:<key id>:<data>`, which no format of variables needs to quote. */
export function encryptWith({ id, key }: Key, text: string): string {
  const head = `${ciphertextPrefix}${version}:${id}:`;
  return head + seal(Buffer.from(key, 'base64url'), text, head);
}

/** `keys` is called only for a well-formed ciphertext. `what` and `ring` are for errors. */
export function decryptWith(keys: () => readonly Key[], ciphertext: string, what: string, ring: string): string {
  const refuse = (code: string, cause: string, hint: string): never => {
    throw new StowlineError({ code, message: `Cannot decrypt ${what}: ${cause}.`, hint });
  };
  const damaged = (): never =>
    refuse(
      'SECRET_DAMAGED',
      'it was changed or cut short',
      "Copy it again whole, or make it anew with 'deploy encrypt'.",
    );
  const [, written, id, data] = ciphertext.split(':');
  if (Number(written) > version)
    refuse('SECRET_TOO_NEW', `it has format version ${written}`, 'Use the newer Stowline that encrypted it.');
  if (written !== String(version) || !id || !data) return damaged();
  const { key } =
    keys().find((candidate) => candidate.id === id) ??
    refuse(
      'KEY_UNKNOWN',
      `its key ${id} is not in ${ring}`,
      'Use the key ring that encrypted it, in its newest state.',
    );
  return unseal(Buffer.from(key, 'base64url'), data, ciphertext.slice(0, -data.length)) ?? damaged();
}
