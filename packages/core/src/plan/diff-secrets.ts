import { readFileSync, statSync } from 'node:fs';
import { Flag, type Index, type IndexRecord } from '../state/records';
import { utf8WithStrayBytes, windows1252 } from '../support/codecs';
import { sha256 } from '../support/hash';
import { multiByteReadings } from '../support/secrets/code-pages';
import { linesHoldingSecrets, mayHoldSecrets, type SecretLines } from '../support/secrets/lines';
import { searchableText } from '../support/secrets/registry';
import { type Found, SecretSearch } from '../support/secrets/search';
import { type DiffSecrets, setsPassword, tellingParts } from './hide-secret-lines';
import type { PathChange } from './plan';

export interface DiffSide {
  readonly bytes: Uint8Array;
  readonly text: string;
}

/** The old secret may be gone from the config, so only the index can say where it stood. */
function recordedLines(record: IndexRecord | undefined, { header }: Index): SecretLines | undefined {
  return record && (header?.secretLines?.[record.content] ?? (record.flags & Flag.secret ? 'unknown' : undefined));
}

function withFound(lines: SecretLines | undefined, { bytes, text }: DiffSide): SecretLines {
  if (lines === 'unknown') return lines;
  // A diff only guesses at the encoding, and a secret that it misreads is still given away.
  const texts = [...new Set([text, searchableText(bytes)])];
  return [...(lines ?? []), ...texts.flatMap((reading) => linesHoldingSecrets(reading).lines)];
}

function linesAt(text: string, numbers: readonly number[]): string[] {
  const lines = text.split('\n');
  return numbers.map((number) => lines[number - 1] ?? '');
}

interface Deployed {
  readonly search: SecretSearch;
  /** For each part of a line that may be a secret, the files that have it. */
  readonly paths: ReadonlyMap<string, readonly string[]>;
}

/** Of a file that has been edited, any line may be the one. */
function secretLinesIn(path: string, content: string, numbers: readonly number[]): string[] {
  try {
    const bytes = statSync(path).isFile() ? readFileSync(path) : Buffer.alloc(0);
    const isAsWritten = sha256(bytes) === content;
    return [searchableText(bytes), ...multiByteReadings(bytes)].flatMap((text) =>
      isAsWritten ? linesAt(text, numbers) : text.split('\n'),
    );
  } catch {
    // A file that is gone or closed to us has nothing to tell.
    return [];
  }
}

function readDeployed({ header, records }: Index): Deployed {
  const paths = new Map<string, string[]>();
  for (const [path, { type, content }] of records) {
    const numbers = type === 'file' ? header?.secretLines?.[content] : undefined;
    for (const part of new Set(numbers && secretLinesIn(path, content, numbers).flatMap(tellingParts)))
      paths.set(part, [...(paths.get(part) ?? []).slice(0, 1), path]);
  }
  return { paths, search: new SecretSearch(paths.keys()) };
}

const deployedOf = new WeakMap<Index, Deployed>();

/** What a line of a diff may really say. Its bytes were taken for UTF-8 or for Windows-1252. */
function readingsOf(line: string): string[] {
  return [line, ...[utf8WithStrayBytes, windows1252].flatMap((codec) => multiByteReadings(codec.encode(line)))];
}

/** Somebody may have copied another file's secret, which has been changed since or which this command does not decrypt. */
function typedSecretsIn(path: string, index: Index): DiffSecrets['looksSecret'] {
  if (!index.header?.secretLines && !mayHoldSecrets()) return undefined;
  const deployed = deployedOf.get(index) ?? readDeployed(index);
  deployedOf.set(index, deployed);
  const isOfAnother = ({ secret }: Found): boolean =>
    deployed.paths.get(secret)?.some((other) => other !== path) ?? false;
  return (line) => setsPassword(line) || readingsOf(line).some((text) => deployed.search.find(text).some(isOfAnother));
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
  const wasSecret = recordedLines(record, index) !== undefined;
  const isSecret = ((after?.flags ?? 0) & Flag.secret) !== 0;
  const known = after?.secretLines?.content === sha256(next.bytes) ? after.secretLines.lines : undefined;
  // A merge brings lines of the edited file into the new one.
  const nextLines = withFound(known ?? (isSecret || (wasSecret && !isAsWritten) ? 'unknown' : []), next);
  // Private, and not by our choice: a backup of a secret file, say, or one that a handler kept.
  const isPrivate = before !== undefined && (before.mode & 0o077) === 0 && before.mode !== record?.mode;
  const isUnknown = wasSecret || ((isSecret || isPrivate) && !isAsWritten);
  const oldLines = index.header?.secretLines?.[oldHash] ?? (isUnknown ? 'unknown' : []);
  const looksSecret = isAsWritten ? undefined : typedSecretsIn(path, index);
  return { old: withFound(oldLines, old), next: nextLines, disk: '-', looksSecret };
}

/** For a diff from what was shipped to what is on the disk. Unless `isWhole`, the text of some secret lines is lost. */
export function secretsOfEdit(
  { path, record }: { readonly path: string; readonly record: IndexRecord },
  shipped: DiffSide,
  live: DiffSide,
  index: Index,
  isWhole: boolean,
): DiffSecrets {
  const old = withFound(recordedLines(record, index), shipped);
  if (old === 'unknown') return { old, next: old, disk: '+' };
  const own = new SecretSearch(new Set(linesAt(shipped.text, old).flatMap(tellingParts)));
  const judges = [
    typedSecretsIn(path, index),
    (line: string): boolean => own.find(line).length > 0,
    isWhole ? undefined : (line: string): boolean => tellingParts(line).length > 0,
  ];
  return { old, next: withFound([], live), disk: '+', looksSecret: (line) => judges.some((judge) => judge?.(line)) };
}
