import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import type { ClientCertificate } from '../../api/http-options';
import { readUserText } from '../../formats/text';
import { errorMessage, StowlineError } from '../../support/error';
import { variablePrefix } from './authorization';

export type ClientKeys = Pick<SecureContextOptions, 'cert' | 'key' | 'pfx' | 'passphrase'>;

interface Named {
  readonly cert?: string;
  readonly key?: string;
  readonly pfx?: string;
  readonly passphrase?: string;
}

/** A CI system hands over a key as text more readily than as a file. */
const isPemText = (given: string): boolean => given.includes('-----BEGIN ');

function partsOf(certificate: ClientCertificate): Named {
  if (typeof certificate !== 'string') return certificate;
  return /\.(?:p12|pfx)$/i.test(certificate) ? { pfx: certificate } : { cert: certificate };
}

/** Tried here, as a fault would otherwise show as a connection that failed. */
export function readClientCertificate(certificate: ClientCertificate, server: URL, baseDirectory: string): ClientKeys {
  const variable = `${variablePrefix(server)}_PASSPHRASE`;
  const { cert = '', key = cert, pfx, passphrase = process.env[variable] } = partsOf(certificate);
  const bytesOf = (file: string): Buffer => readFileSync(resolve(baseDirectory, file));
  const textOf = (given: string): string => (isPemText(given) ? given : readUserText(bytesOf(given), given));
  try {
    const keys = pfx === undefined ? { cert: textOf(cert), key: textOf(key) } : { pfx: bytesOf(pfx) };
    if (keys.cert === '' || keys.key === '') throw new Error('the file is empty');
    createSecureContext({ ...keys, passphrase });
    return { ...keys, passphrase };
  } catch (cause) {
    const name = pfx ?? (isPemText(cert) ? `for ${server.host}` : cert);
    // A key whose first line was lost is taken for a file name, and would be printed as one.
    const isPrintable = [name, key].every((given) => isPemText(given) || given.length < 200);
    throw new StowlineError({
      code: 'INVALID_CLIENT_CERTIFICATE',
      message: isPrintable
        ? `The client certificate ${name} cannot be used: ${errorMessage(cause)}`
        : `The client certificate for ${server.host} is neither a file nor PEM text.`,
      hint: `Give a PEM certificate with its own key, or a PKCS #12 file. An encrypted one needs 'passphrase' or ${variable}.`,
    });
  }
}
