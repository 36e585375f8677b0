import { defaultLimits, type Limits } from '../api/limits';
import { isStowlineError } from '../support/error';
import { likelyFormatsOf, loadSyntax, plainFormatOf, possibleFormatOf } from './format-of';
import { mergeDocument } from './merge/document';
import { decodeSide, encodeMerged } from './merge/encoding';
import { mergeLines } from './merge/lines';
import { faultOf } from './merge/unnamed-format';
import { allOf, mapVersions, type TextMerge, type Versions } from './merge/versions';
import { checkLineCount } from './node-limit';
import { asBuffer, isBinary } from './text';

export interface MergeInput {
  readonly path: string;
  /** What we last shipped. */
  readonly base: Uint8Array;
  /** The operator's edit of it. */
  readonly local: Uint8Array;
  /** The new version. */
  readonly next: Uint8Array;
  readonly limits?: Limits;
}

/** A conflict names a key, or lines of the local file, and never a value. */
export type MergeResult = { merged: Uint8Array } | { conflicts: string[] };

/** A merge holds the three versions and its result. */
const copiesHeld = 4;

/** Merges structured documents by key and other text by line. The result never holds conflict markers. */
export async function mergeThreeWay(input: MergeInput): Promise<MergeResult> {
  const { path, base, local, next, limits = defaultLimits } = input;
  if (asBuffer(local).equals(base)) return { merged: next };
  if (asBuffer(next).equals(base) || asBuffer(next).equals(local)) return { merged: local };
  if ([base, local, next].some(isBinary)) return { conflicts: ['binary content'] };
  try {
    const decode = (bytes: Uint8Array): ReturnType<typeof decodeSide> =>
      decodeSide(bytes, path, plainFormatOf(path, '') === 'properties');
    const sides = { base: await decode(base), local: await decode(local), next: await decode(next) };
    const share = { ...limits, documentNodes: limits.documentNodes / copiesHeld };
    const result = await mergeTexts(
      mapVersions(sides, (side) => side.text),
      path,
      share,
    );
    if ('conflicts' in result) return result;
    const merged = await encodeMerged(result.text, sides);
    return typeof merged === 'string' ? { conflicts: [merged] } : { merged };
  } catch (error) {
    // A file that we cannot read is for the operator to merge; it must not stop the deployment.
    if (!isStowlineError(error)) throw error;
    return { conflicts: [error.code === 'LIMIT_EXCEEDED' ? 'it is too large to merge' : error.message] };
  }
}

async function mergeTexts(texts: Versions<string>, file: string, limits: Limits): Promise<TextMerge> {
  for (const text of allOf(texts)) checkLineCount(text, { file, limits }, 1);
  const evident = plainFormatOf(file, texts.next);
  for (const format of evident ? [evident] : likelyFormatsOf(file, texts.next)) {
    const result = mergeDocument(await loadSyntax(format), texts, { file, limits }, !evident);
    if (result) return result;
  }
  const result = mergeLines(texts);
  const possible = possibleFormatOf(texts.next);
  if (!possible || 'conflicts' in result) return result;
  try {
    const fault = faultOf(result.text, texts, await loadSyntax(possible), { file, limits });
    return fault ? { conflicts: [fault] } : result;
  } catch (error) {
    // Too large for a format that it may not even have.
    if (isStowlineError(error)) return result;
    throw error;
  }
}
