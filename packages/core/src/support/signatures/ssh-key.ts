import { createHash, createPublicKey, type JsonWebKey, verify } from 'node:crypto';
import { WireReader, wireFields } from './ssh-wire';

export interface SshKey {
  /** Of the plain key, also where it came in a certificate. */
  readonly type: string;
  /** As `ssh-keygen -l` prints it. */
  readonly fingerprint: string;
  readonly certificate?: Certificate;
  hasSigned(data: Buffer, signature: Buffer): boolean;
}

export interface Certificate {
  readonly isForUser: boolean;
  readonly principals: readonly string[];
  /** In seconds since 1970. */
  readonly validAfter: number;
  readonly validBefore: number;
  /** The public key that has signed it. */
  readonly authority: Buffer;
}

interface Kind {
  readonly readKey: (reader: WireReader) => JsonWebKey;
  /** By the name of a signature's algorithm. Default: the key's type, with `hash`. */
  readonly hashes?: ReadonlyMap<string, string>;
  readonly hash?: string;
  /** The length of each of ECDSA's two numbers. */
  readonly width?: number;
}

const encoded = (bytes: Buffer): string => bytes.toString('base64url');
const sha256 = (data: Buffer): Buffer => createHash('sha256').update(data).digest();
const padded = (bytes: Buffer, width: number): Buffer =>
  Buffer.concat([Buffer.alloc(Math.max(0, width - bytes.length)), bytes]);

const ed25519: Kind = { readKey: (reader) => ({ kty: 'OKP', crv: 'Ed25519', x: encoded(reader.bytes()) }) };

function ecdsa(bits: number, hash: string): Kind {
  const width = Math.ceil(bits / 8);
  const readKey = (reader: WireReader): JsonWebKey => {
    if (reader.text() !== `nistp${bits}`) throw new Error('its key names two curves');
    const point = reader.bytes().subarray(1);
    return { kty: 'EC', crv: `P-${bits}`, x: encoded(point.subarray(0, width)), y: encoded(point.subarray(width)) };
  };
  return { readKey, hash, width };
}

const rsa: Kind = {
  readKey(reader) {
    const [e, n] = [reader.magnitude(), reader.magnitude()];
    if (n.length < 128) throw new Error('its RSA key has fewer than 1024 bits');
    return { kty: 'RSA', e: encoded(e), n: encoded(n) };
  },
  // Not SHA-1, which can be forged.
  hashes: new Map([
    ['rsa-sha2-256', 'sha256'],
    ['rsa-sha2-512', 'sha512'],
  ]),
};

const kinds = new Map([
  ['ssh-ed25519', ed25519],
  ['sk-ssh-ed25519@openssh.com', ed25519],
  ['ecdsa-sha2-nistp256', ecdsa(256, 'sha256')],
  ['sk-ecdsa-sha2-nistp256@openssh.com', ecdsa(256, 'sha256')],
  ['ecdsa-sha2-nistp384', ecdsa(384, 'sha384')],
  ['ecdsa-sha2-nistp521', ecdsa(521, 'sha512')],
  ['ssh-rsa', rsa],
]);

const certificateSuffix = '-cert-v01@openssh.com';

/** `application` is what a hardware key was made for: it signs that, its flags and a counter along with the data. */
function verifier(type: string, kind: Kind, jwk: JsonWebKey, application: Buffer | undefined): SshKey['hasSigned'] {
  const key = createPublicKey({ key: jwk, format: 'jwk' });
  return (data, signature) => {
    const reader = new WireReader(signature);
    const algorithm = reader.text();
    if (kind.hashes ? !kind.hashes.has(algorithm) : algorithm !== type) {
      throw new Error(`its algorithm ${JSON.stringify(algorithm)} is not accepted`);
    }
    let value = reader.bytes();
    const signed = application ? Buffer.concat([sha256(application), reader.take(5), sha256(data)]) : data;
    reader.end();
    if (kind.width) {
      const pair = new WireReader(value);
      value = Buffer.concat([padded(pair.magnitude(), kind.width), padded(pair.magnitude(), kind.width)]);
      pair.end();
    } else if (jwk.n) value = padded(value, Buffer.byteLength(jwk.n, 'base64url'));
    return verify(kind.hashes?.get(algorithm) ?? kind.hash, signed, { key, dsaEncoding: 'ieee-p1363' }, value);
  };
}

function readCertificate(reader: WireReader): Certificate {
  reader.uint64(); // serial number
  const isForUser = reader.uint32() === 1;
  reader.bytes(); // identity
  const principals: string[] = [];
  for (const names = new WireReader(reader.bytes()); !names.atEnd; ) principals.push(names.text());
  const [validAfter, validBefore] = [reader.uint64(), reader.uint64()];
  // Options, extensions and a reserved field, which concern logins.
  for (let field = 0; field < 3; field++) reader.bytes();
  const authority = reader.bytes();
  if (new WireReader(authority).text().endsWith(certificateSuffix)) throw new Error('its authority is a certificate');
  if (!readSshKey(authority).hasSigned(reader.consumed, reader.bytes())) throw new Error('its certificate was altered');
  return { isForUser, principals, validAfter, validBefore, authority };
}

/** Reads a public key or a certificate in OpenSSH's binary form. */
export function readSshKey(blob: Buffer): SshKey {
  const reader = new WireReader(blob);
  const stated = reader.text();
  const isCertificate = stated.endsWith(certificateSuffix);
  const isHardware = stated.startsWith('sk-');
  const type = stated.replace(certificateSuffix, isHardware ? '@openssh.com' : '');
  const kind = kinds.get(type);
  if (!kind) throw new Error(`keys of the type ${JSON.stringify(stated)} are not accepted`);
  if (isCertificate) reader.bytes(); // nonce
  const start = reader.consumed.length;
  const hasSigned = verifier(type, kind, kind.readKey(reader), isHardware ? reader.bytes() : undefined);
  const digest = sha256(Buffer.concat([wireFields(type), reader.consumed.subarray(start)]));
  const certificate = isCertificate ? readCertificate(reader) : undefined;
  reader.end();
  return { type, fingerprint: `SHA256:${digest.toString('base64').replace(/=+$/, '')}`, certificate, hasSigned };
}
