import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';

const algorithm = 'aes-256-gcm';
const nonceLength = 12;
const authTagLength = 16;

/** Nonce, ciphertext and tag, as base64url. `label` is authenticated with them. */
export function seal(key: Uint8Array, text: string, label: string): string {
  const nonce = randomBytes(nonceLength);
  const cipher = createCipheriv(algorithm, key, nonce, { authTagLength }).setAAD(Buffer.from(label));
  return Buffer.concat([nonce, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]).toString('base64url');
}

/** `undefined` for another key, or when anything was changed. */
export function unseal(key: Uint8Array, sealed: string, label: string): string | undefined {
  const bytes = Buffer.from(sealed, 'base64url');
  // Node's decoder drops a stray last character.
  if (bytes.length < nonceLength + authTagLength || bytes.toString('base64url') !== sealed) return undefined;
  const decipher = createDecipheriv(algorithm, key, bytes.subarray(0, nonceLength), { authTagLength });
  decipher.setAAD(Buffer.from(label)).setAuthTag(bytes.subarray(-authTagLength));
  try {
    return Buffer.concat([decipher.update(bytes.subarray(nonceLength, -authTagLength)), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}
