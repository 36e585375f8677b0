import type { ModuleId } from '../../api/modules';
import { formatId } from '../../repository/module-id';
import { isSnapshot } from '../../repository/revisions';
import { formatStatement, type SignedStatement, signedPaths } from '../../repository/signed/statement';
import { StowlineError } from '../../support/error';
import { signContents } from '../../support/signatures/sign';
import { readSignature } from '../../support/signatures/signature-file';
import { intactSigner } from '../../support/signatures/verify';
import type { Verdict } from './judge-release';
import type { Destination, Placement, Release, Upload } from './release';
import { digestOf } from './upload-digests';
import type { Uploader } from './uploader';

interface Planned extends Pick<Verdict, 'state'> {
  readonly release: Release;
  readonly placement: Placement;
}

export interface Signing {
  /** The statement, then its signature. */
  readonly uploads: readonly Upload[];
  /** The repository has a signature file there that is not to stay. */
  readonly replaces: boolean;
  readonly isNew: boolean;
}

const descriptorOf = ({ uploads }: Placement): Upload => uploads.at(-1) as Upload;

function statementOf({ release, placement }: Planned): Buffer {
  return formatStatement({
    id: formatId({ ...release.id, revision: placement.build ?? release.id.revision }),
    descriptor: digestOf(descriptorOf(placement)),
    artifacts: placement.uploads.flatMap((upload) =>
      upload.artifact ? { artifact: upload.artifact, sha256: digestOf(upload) } : [],
    ),
  });
}

function signerOf({ content, signature }: SignedStatement): string | undefined {
  try {
    return intactSigner({ subject: '', content, signature });
  } catch {
    return undefined;
  }
}

function signedByAnother(id: ModuleId, { location }: Destination, fingerprint: string): StowlineError {
  return new StowlineError({
    code: 'ALREADY_PUBLISHED',
    message: `${formatId(id)} is already in ${location}, signed by another key, ${fingerprint}.`,
    hint: '--overwrite replaces that signature; hosts that allow only its key then refuse the module.',
  });
}

/** ECDSA never signs twice alike, so a signature that is there and holds stays: a server may take each file only once. */
async function planSigning(
  { release, placement, state }: Planned,
  wanted: SignedStatement,
  destination: Destination,
  { overwrite, isOwn }: { overwrite: boolean; isOwn: boolean },
): Promise<Signing> {
  const [statementPath, signaturePath] = signedPaths(descriptorOf(placement).path);
  const found = (await destination.look(signaturePath, { whole: true }))?.bytes;
  const signer = found && signerOf({ content: wanted.content, signature: found.toString() });
  const isByUs =
    signer !== undefined && readSignature(String(found)).keyBlob.equals(readSignature(wanted.signature).keyBlob);
  const isSettled = signer !== undefined && state === 'same' && !overwrite && !isSnapshot(release.id.revision);
  if (isSettled && !isByUs && isOwn) throw signedByAnother(release.id, destination, signer);
  const kept = isByUs || isSettled ? found : undefined;
  return {
    replaces: found !== undefined && !kept,
    isNew: !kept,
    uploads: [
      { path: statementPath, content: wanted.content },
      { path: signaturePath, content: kept ?? Buffer.from(wanted.signature) },
    ],
  };
}

/** With `sign`, all are signed by that key. Otherwise those are that bring a signature along. */
export async function signReleases(
  plans: readonly Planned[],
  { sign, overwrite }: { readonly sign?: string; readonly overwrite: boolean },
  destination: Destination,
): Promise<(Signing | undefined)[]> {
  const contents = sign === undefined ? [] : plans.map(statementOf);
  const signatures = sign === undefined ? [] : await signContents(sign, contents);
  const signings: (Signing | undefined)[] = [];
  for (const [position, planned] of plans.entries()) {
    const [content, signature] = [contents[position], signatures[position]];
    const wanted = content && signature ? { content, signature } : planned.release.signed;
    signings.push(
      wanted && (await planSigning(planned, wanted, destination, { overwrite, isOwn: sign !== undefined })),
    );
  }
  return signings;
}

/** Takes away a signature that no longer holds, with its checksums. Whether it is gone, or never was there. */
export async function removeSignature({ placement }: Planned, { destination }: Uploader): Promise<boolean> {
  const [, path] = signedPaths(descriptorOf(placement).path);
  if (!(await destination.look(path))) return true;
  for (const algorithm of placement.checksums) await destination.remove(`${path}.${algorithm}`);
  return destination.remove(path);
}
