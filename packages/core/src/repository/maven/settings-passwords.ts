import { createDecipheriv, createHash } from 'node:crypto';

/** The master password is encrypted with this fixed word. */
export const masterKey = 'settings.security';

/** What `mvn --encrypt-password` printed, perhaps with a note around it. Undefined for a plain password. */
export function ciphertextIn(password: string): Buffer | undefined {
  const bytes = Buffer.from(/(?<!\\)\{([A-Za-z\d+/=]{40,})\}/.exec(password)?.[1] ?? '', 'base64');
  return bytes.length > 0 ? bytes : undefined;
}

/** The bytes are a salt of 8, the length of a filler at the end, and AES-CBC. Undefined for a wrong key. */
export function decrypt(bytes: Buffer, password: string): string | undefined {
  const digest = createHash('sha256').update(password).update(bytes.subarray(0, 8)).digest();
  try {
    const cipher = createDecipheriv('aes-128-cbc', digest.subarray(0, 16), digest.subarray(16));
    const encrypted = bytes.subarray(9, bytes.length - (bytes[8] ?? 0));
    return new TextDecoder('utf-8', { fatal: true }).decode(Buffer.concat([cipher.update(encrypted), cipher.final()]));
  } catch {
    return undefined;
  }
}
