import type { Artifact } from '../../api/modules';
import { StowlineError } from '../../support/error';
import { artifactKey } from '../module-id';

const version = 1;

export interface SignedArtifact {
  readonly artifact: Artifact;
  readonly sha256: string;
}

/** What the signer of a module vouches for. It names no path, so it holds in any Ivy layout. */
export interface Statement {
  /** `org:name:revision`; of a snapshot in Maven's layout, the build. */
  readonly id: string;
  /** Its SHA-256. */
  readonly descriptor: string;
  readonly artifacts: readonly SignedArtifact[];
}

export interface SignedStatement {
  readonly content: Buffer;
  readonly signature: string;
}

/** The statement lies beside the descriptor, and its signature beside it. */
export function signedPaths(descriptor: string): [statement: string, signature: string] {
  return [`${descriptor}.contents.json`, `${descriptor}.contents.json.sig`];
}

/** Sorted, so that the same release gives the same bytes. */
export function formatStatement({ id, descriptor, artifacts }: Statement): Buffer {
  const entries = artifacts.map(({ artifact: { name, type, ext, classifier, extra }, sha256 }) => {
    const others = Object.entries(extra).filter(([key]) => key !== 'classifier');
    const more = others.length > 0 ? Object.fromEntries(others.sort()) : undefined;
    return { name, type, ext, classifier, extra: more, sha256 };
  });
  entries.sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
  const stored = { stowlineModule: version, id, descriptor, artifacts: entries };
  return Buffer.from(`${JSON.stringify(stored, undefined, 2)}\n`);
}

export function notAsSigned(message: string): StowlineError {
  const hint = 'Do not use it. Find out who changed it, and have it published again with --sign.';
  return new StowlineError({ code: 'SIGNATURE_INVALID', message, hint });
}

const areTexts = (...values: unknown[]): boolean => values.every((value) => typeof value === 'string');

function readArtifacts(entries: (Artifact & { sha256: string })[]): SignedArtifact[] {
  return entries.map(({ name, ext, type = ext, classifier, extra = {}, sha256 }) => {
    if (!areTexts(name, type, ext, sha256, classifier ?? '', ...Object.values(extra))) throw new TypeError();
    const artifact = { name, type, ext, ...(classifier && { classifier }) };
    return { artifact: { ...artifact, extra: { ...extra, ...(classifier && { classifier }) } }, sha256 };
  });
}

/** The statement, provided that it is the one of this module with this descriptor. */
export function readStatement(content: Buffer, subject: string, found: Omit<Statement, 'artifacts'>): Statement {
  let statement: Statement | undefined;
  let stated: unknown;
  try {
    const { stowlineModule, id, descriptor, artifacts } = JSON.parse(new TextDecoder().decode(content));
    stated = stowlineModule;
    if (stated === version && areTexts(id, descriptor))
      statement = { id, descriptor, artifacts: readArtifacts(artifacts) };
  } catch {
    // The same key may have signed a plan or a bundle, which is refused below.
  }
  if (typeof stated === 'number' && stated > version) {
    const message = `${subject} has a signed statement of version ${stated}; this Stowline reads version ${version}.`;
    throw new StowlineError({ code: 'SIGNATURE_TOO_NEW', message, hint: 'Upgrade Stowline.' });
  }
  if (!statement) throw notAsSigned(`${subject} has a signature of something that is no module.`);
  if (statement.id !== found.id) throw notAsSigned(`${subject} has the signature of ${JSON.stringify(statement.id)}.`);
  if (statement.descriptor !== found.descriptor)
    throw notAsSigned(`${subject} has another descriptor than was signed.`);
  return statement;
}

/**
 * The SHA-256 that was signed for an artifact. A dependency may call a file by another type than its module does,
 * so `placeOf` says which are the same file.
 */
export function signedHashOf(
  { artifacts }: Statement,
  artifact: Artifact,
  placeOf: (artifact: Artifact) => string,
): string | undefined {
  const place = placeOf(artifact);
  const there = artifacts.filter((signed) => placeOf(signed.artifact) === place);
  return (there.find((signed) => artifactKey(signed.artifact) === artifactKey(artifact)) ?? there[0])?.sha256;
}
