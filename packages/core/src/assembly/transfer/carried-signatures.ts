import type { Artifact } from '../../api/modules';
import { hashFile } from '../../repository/file-digests';
import { artifactKey, formatId } from '../../repository/module-id';
import { notAsSigned, readStatement, type SignedStatement, signedHashOf } from '../../repository/signed/statement';
import { statIfPresent } from '../../support/files';
import type { AllowedSigners } from '../../support/signatures/allowed-signers';
import { readSignatureBeside } from '../../support/signatures/beside';
import { intactSigner, type Signed, verifySignature } from '../../support/signatures/verify';
import type { ExportedModule } from './manifest';

/** Without allowed signers, anyone's signature will do, and none is needed. */
function check(signed: Signed, signers: AllowedSigners | undefined): void {
  if (signers) verifySignature(signed, signers);
  else if (signed.signature !== undefined) intactSigner({ ...signed, signature: signed.signature });
}

/** The file's name in the default layout, which has no place for the type. */
const fileNameOf = ({ name, classifier, ext }: Artifact): string => JSON.stringify([name, classifier || '', ext]);

/** A module that is not what its signature says goes into no zip and out of none. */
export function checkCarried(
  module: ExportedModule,
  signed: SignedStatement | undefined,
  place: string,
  signers?: AllowedSigners,
): void {
  const name = `${formatId(module)} in ${place}`;
  const subject = `The module ${name}`;
  check({ subject, content: signed?.content ?? '', signature: signed?.signature }, signers);
  if (!signed) return;
  const statement = readStatement(signed.content, subject, {
    id: formatId(module),
    descriptor: module.descriptor.sha256,
  });
  for (const { artifact, sha256 } of module.artifacts) {
    if (signedHashOf(statement, artifact, fileNameOf) === sha256) continue;
    throw notAsSigned(`The artifact ${artifactKey(artifact)} of ${name} is not what was signed.`);
  }
}

/** The `.sig` beside a zip, where there is one, also shows that no module was taken out. */
export function checkZipSignature(zip: string, signers: AllowedSigners | undefined): void {
  const signature = readSignatureBeside(zip);
  if (signature === undefined || !statIfPresent(zip)?.isFile()) return;
  check({ subject: zip, content: (hash) => Buffer.from(hashFile(zip, hash), 'hex'), signature }, signers);
}
