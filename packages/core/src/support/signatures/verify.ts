import { createHash } from 'node:crypto';
import { errorMessage, StowlineError } from '../error';
import { type AllowedSigners, judgeSigner } from './allowed-signers';
import { readSignature, type Signature } from './signature-file';

export interface Signer {
  /** The name that the allowed signers give it. */
  readonly principal: string;
  readonly fingerprint: string;
}

export interface Signed {
  /** Starts the sentence of an error: a path, or `The module a:b:1`. */
  readonly subject: string;
  /** Go on with these very bytes: a file that is read again may have changed. A function gives their digest. */
  readonly content: Uint8Array | string | ((hash: Signature['hash']) => Buffer);
  /** The text of the `.sig` file, if there is one. */
  readonly signature: string | undefined;
}

function intactSignature(subject: string, content: Signed['content'], text: string): Signature {
  let message = `${subject} is not what was signed.`;
  try {
    const signature = readSignature(text);
    const { hash } = signature;
    if (signature.covers(typeof content === 'function' ? content(hash) : createHash(hash).update(content).digest()))
      return signature;
  } catch (error) {
    message = `${subject} has a signature that cannot be used: ${errorMessage(error)}.`;
  }
  const hint = 'Do not use it. Find out who changed it, and get it again from the one who signs it.';
  throw new StowlineError({ code: 'SIGNATURE_INVALID', message, hint });
}

/** The fingerprint of whoever has signed exactly this content. It says nothing of whether they may. */
export function intactSigner({ subject, content, signature }: Signed & { readonly signature: string }): string {
  return intactSignature(subject, content, signature).key.fingerprint;
}

/** Throws unless one of the allowed signers has signed exactly this content. */
export function verifySignature({ subject, content, signature: text }: Signed, signers: AllowedSigners): Signer {
  if (text === undefined) {
    throw new StowlineError({
      code: 'SIGNATURE_MISSING',
      message: `${subject} is not signed.`,
      hint: `Have it made with --sign <key>, by a key that ${signers.file} allows.`,
    });
  }
  const signature = intactSignature(subject, content, text);
  const { fingerprint } = signature.key;
  const verdict = judgeSigner(signers, signature);
  if ('principal' in verdict) return { principal: verdict.principal, fingerprint };
  throw new StowlineError({
    code: 'SIGNER_NOT_ALLOWED',
    message: `${subject} is signed by the key ${fingerprint}, which ${signers.file} does not allow: ${verdict.refusal}.`,
    hint: 'Have it signed by an allowed key. If you trust this one, give it a line in that file.',
  });
}
