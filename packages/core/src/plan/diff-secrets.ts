import { readFileSync } from 'node:fs';
import { Flag, type Index } from '../state/records';
import { sha256 } from '../support/hash';
import { linesHoldingSecrets, mayHoldSecrets, type SecretLines } from '../support/secret-lines';
import { searchableText } from '../support/secrets';
import { type DiffSecrets, resemblesSecret } from './hide-secret-lines';
import type { PathChange } from './plan';

export interface DiffSide {
  readonly bytes: Uint8Array;
  readonly text: string;
}

/** The old secret may be gone from the config, so only the index can say where it stood. */
function recordedLines(path: string, { header, records }: Index): SecretLines | undefined {
  const record = records.get(path);
  return record && (header?.secretLines?.[record.content] ?? (record.flags & Flag.secret ? 'unknown' : undefined));
}

function withFound(lines: SecretLines | undefined, { text }: DiffSide): SecretLines {
  return lines === 'unknown' ? lines : [...(lines ?? []), ...linesHoldingSecrets(text).lines];
}

function linesAt(text: string, numbers: readonly number[]): string[] {
  const lines = text.split('\n');
  return numbers.map((number) => lines[number - 1] ?? '');
}

function deployedSecretLines({ header, records }: Index): string[] {
  return [...records].flatMap(([path, { type, content }]) => {
    const numbers = type === 'file' ? header?.secretLines?.[content] : undefined;
    try {
      const bytes = numbers && readFileSync(path);
      return numbers && bytes && sha256(bytes) === content ? linesAt(searchableText(bytes), numbers) : [];
    } catch {
      // A file that is gone or closed to us has nothing to tell.
      return [];
    }
  });
}

const judges = new WeakMap<Index, (line: string) => boolean>();

/** Somebody may have copied a secret by hand that has been changed since, or that this command does not decrypt. */
function typedSecretsOf(index: Index): DiffSecrets['looksSecret'] {
  if (!index.header?.secretLines && !mayHoldSecrets()) return undefined;
  if (!judges.has(index)) judges.set(index, resemblesSecret(deployedSecretLines(index)));
  return judges.get(index);
}

/** For a diff from what is on the disk to what a run would put there. */
export function secretsOfChange(
  { path, before, after }: PathChange,
  old: DiffSide,
  next: DiffSide,
  index: Index,
): DiffSecrets {
  const record = index.records.get(path);
  const oldHash = sha256(old.bytes);
  const isAsWritten = record?.content === oldHash;
  const wasSecret = recordedLines(path, index) !== undefined;
  const isSecret = ((after?.flags ?? 0) & Flag.secret) !== 0;
  const known = after?.secretLines?.content === sha256(next.bytes) ? after.secretLines.lines : undefined;
  // A merge brings lines of the edited file into the new one.
  const nextLines = withFound(known ?? (isSecret || (wasSecret && !isAsWritten) ? 'unknown' : []), next);
  // Private, and not by our choice: a backup of a secret file, say, or one that a handler kept.
  const isPrivate = before !== undefined && (before.mode & 0o077) === 0 && before.mode !== record?.mode;
  const isUnknown = wasSecret || ((isSecret || isPrivate) && !isAsWritten);
  const oldLines = index.header?.secretLines?.[oldHash] ?? (isUnknown ? 'unknown' : []);
  const looksSecret = isAsWritten ? undefined : typedSecretsOf(index);
  return { old: withFound(oldLines, old), next: nextLines, disk: '-', looksSecret };
}

/** For a diff from what was shipped to what is on the disk. */
export function secretsOfEdit(path: string, shipped: DiffSide, live: DiffSide, index: Index): DiffSecrets {
  const old = withFound(recordedLines(path, index), shipped);
  if (old === 'unknown') return { old, next: old, disk: '+' };
  const judges = [typedSecretsOf(index), old.length > 0 ? resemblesSecret(linesAt(shipped.text, old)) : undefined];
  return { old, next: withFound([], live), disk: '+', looksSecret: (line) => judges.some((judge) => judge?.(line)) };
}
