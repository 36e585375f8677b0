import { readSshKey, type SshKey } from './ssh-key';
import { WireReader, wireFields } from './ssh-wire';

/** Keeps what a key has signed for git or for mail from counting here. */
export const signatureNamespace = 'stowline';

export interface Signature {
  readonly key: SshKey;
  readonly keyBlob: Buffer;
  readonly hash: 'sha256' | 'sha512';
  /** `digest` is that of the content, by `hash`. */
  covers(digest: Buffer): boolean;
}

const magic = Buffer.from('SSHSIG');
const armor = /^\s*-----BEGIN SSH SIGNATURE-----([\w+/=\s]*)-----END SSH SIGNATURE-----\s*$/;

/** Reads OpenSSH's SSHSIG. Node's own crypto checks it, as a host need not have ssh-keygen. */
export function readSignature(text: string): Signature {
  const reader = new WireReader(Buffer.from(armor.exec(text)?.[1] ?? '', 'base64'));
  if (reader.atEnd || !reader.take(magic.length).equals(magic)) throw new Error('it is no OpenSSH signature');
  const version = reader.uint32();
  if (version !== 1) throw new Error(`it has the format version ${version}`);
  const [keyBlob, namespace] = [reader.bytes(), reader.text()];
  reader.bytes(); // reserved, and signed as empty
  const [hash, value] = [reader.text(), reader.bytes()];
  reader.end();
  if (namespace !== signatureNamespace) {
    throw new Error(`it is for the namespace ${JSON.stringify(namespace)}, not "${signatureNamespace}"`);
  }
  if (hash !== 'sha256' && hash !== 'sha512') throw new Error(`its hash ${JSON.stringify(hash)} is not accepted`);
  const key = readSshKey(keyBlob);
  const covers = (digest: Buffer): boolean =>
    key.hasSigned(Buffer.concat([magic, wireFields(namespace, '', hash, digest)]), value);
  return { key, keyBlob, hash, covers };
}
