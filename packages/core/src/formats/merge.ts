import { isAscii } from 'node:buffer';
import { isStowlineError } from '../support/error';
import type { TextMerge, Versions } from './merge-lines';
import { decodeProperties } from './properties';
import { asBuffer, type DecodedText, decodeText, isBinary } from './text';

export interface MergeInput {
  readonly path: string;
  /** What we last shipped. */
  readonly base: Uint8Array;
  /** The operator's edit of it. */
  readonly local: Uint8Array;
  /** The new version. */
  readonly next: Uint8Array;
}

/** A conflict names a key, or lines of the local file, and never a value. */
export type MergeResult = { merged: Uint8Array } | { conflicts: string[] };

/** Merges properties by key and other text by line. The result never holds conflict markers. */
export async function mergeThreeWay(input: MergeInput): Promise<MergeResult> {
  const { path, base, local, next } = input;
  if (asBuffer(local).equals(base)) return { merged: next };
  if (asBuffer(next).equals(base) || asBuffer(next).equals(local)) return { merged: local };
  if ([base, local, next].some(isBinary)) return { conflicts: ['binary content'] };
  try {
    return await mergeText(input, /\.properties$/i.test(path));
  } catch (error) {
    // A file that we cannot read is for the operator to merge; it must not stop the deployment.
    if (isStowlineError(error)) return { conflicts: [error.message] };
    throw error;
  }
}

async function mergeText(input: MergeInput, isProperties: boolean): Promise<MergeResult> {
  const file = input.path;
  const decode = (bytes: Uint8Array): Promise<DecodedText> =>
    isProperties ? decodeProperties(bytes, file) : decodeText(bytes, { file });
  const decoded = { base: await decode(input.base), local: await decode(input.local), next: await decode(input.next) };
  const texts = { base: decoded.base.text, local: decoded.local.text, next: decoded.next.text };
  const result: TextMerge = isProperties
    ? (await import('./merge-properties')).mergeProperties(texts, file)
    : (await import('./merge-lines')).mergeLines(texts);
  if ('conflicts' in result) return result;
  const target = encodingsInOrder(input, decoded).find((candidate) => candidate.canEncode(result.text));
  return target ? { merged: target.encode(result.text) } : { conflicts: ['the encoding'] };
}

/** The encoding and byte-order mark of the side that changed them come first. */
function encodingsInOrder(bytes: Versions<Uint8Array>, decoded: Versions<DecodedText>): DecodedText[] {
  const form = (side: keyof typeof decoded): string => {
    const bomLength = decoded[side].encode('').length;
    // Plain ASCII suits UTF-8 and the code pages alike.
    const isPlain = decoded[side].encoding === 'utf-8' && isAscii(bytes[side]);
    return isPlain ? 'ascii' : `${decoded[side].encoding} ${bomLength}`;
  };
  const [base, local, next] = [form('base'), form('local'), form('next')];
  const hasBom = decoded.base.encode('').length > 0;
  const followsNext = local === base ? next !== 'ascii' || hasBom : local === 'ascii' && !hasBom;
  return followsNext ? [decoded.next, decoded.local] : [decoded.local, decoded.next];
}
