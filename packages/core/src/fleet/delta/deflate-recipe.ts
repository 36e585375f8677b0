// A small change to a file changes all its compressed bytes. So the content's difference is sent, with a recipe from which
// the host compresses it to the very same bits: the headers of the blocks, and the tokens that were not predicted.
import { type Bytes, breathe } from './bytes';
import { BitReader, BitWriter, BlockCodes, endOfBlock } from './deflate-blocks';
import { MatchPredictor, strategies } from './match-predictor';
import type { Packer, Unpacker } from './packing';

type Block = { readonly kind: number } & (
  | { readonly padding: number; readonly stored: number }
  /** `corrections` alternate: a number of tokens that were predicted, and the one that follows. */
  | { readonly header: Buffer; readonly headerBits: number; readonly corrections: readonly number[] }
);

export interface Recipe {
  readonly strategy: number;
  readonly blocks: readonly Block[];
  /** Fills the last byte. */
  readonly padding: number;
  /** Of the compressed bytes, which something else may follow. */
  readonly length: number;
}

const [storedType, fixedType] = [0, 1];
const trialTokens = 8192;
/** A correction takes about twice the bytes of a token, so a recipe with more of them saves little. */
const mostMissesPerToken = 0.2;
let lastStrategy = 0;

/** Reads a stream's blocks. It stops within one after `mostTokens`. */
function* blocksOf(
  reader: BitReader,
  predictor: MatchPredictor,
  tally: { tokens: number; misses: number },
  mostTokens: number,
): Generator<Block> {
  for (let kind = 0; (kind & 1) === 0 && tally.tokens < mostTokens; ) {
    kind = reader.take(3);
    if (kind >> 1 === storedType) {
      const padding = reader.take(-reader.position & 7);
      const stored = reader.take(16);
      if (reader.take(16) !== (stored ^ 0xffff)) throw new RangeError('This is not Deflate.');
      reader.position += 8 * predictor.skip(stored).length;
      yield { kind, padding, stored };
      continue;
    }
    const again = Object.assign(new BitReader(reader.bytes), { position: reader.position });
    const codes = new BlockCodes(kind >> 1 === fixedType, reader);
    const headerBits = reader.position - again.position;
    const header = new BitWriter();
    header.copy(again, headerBits);
    header.put(0, 7);
    const corrections: number[] = [];
    let run = 0;
    for (
      let token = codes.read(reader);
      token !== endOfBlock && tally.tokens < mostTokens;
      token = codes.read(reader)
    ) {
      tally.tokens++;
      if (predictor.predict() === token) run++;
      else {
        corrections.push(run, token);
        tally.misses++;
        run = 0;
      }
      predictor.advance(token);
    }
    corrections.push(run, endOfBlock);
    yield { kind, header: header.drain(), headerBits, corrections };
  }
}

function predictorFor(content: Bytes, strategy: number): MatchPredictor {
  return new MatchPredictor(content, strategies[strategy] as (typeof strategies)[number]);
}

/** An archive's entries were mostly compressed alike, so the last winner is tried first. */
function chooseStrategy(compressed: Buffer, content: Bytes): number {
  let least = Number.POSITIVE_INFINITY;
  const mostTokens = Math.max(trialTokens, compressed.length / 500);
  for (const strategy of new Set([lastStrategy, ...strategies.keys()])) {
    const tally = { tokens: 0, misses: 0 };
    for (const _ of blocksOf(new BitReader(compressed), predictorFor(content, strategy), tally, mostTokens));
    if (tally.misses < least) [least, lastStrategy] = [tally.misses, strategy];
    if (least <= 1) break;
  }
  return lastStrategy;
}

/** `undefined` where the compressor is too unlike those that are known. */
export async function recipeFor(compressed: Buffer, content: Bytes): Promise<Recipe | undefined> {
  try {
    const strategy = chooseStrategy(compressed, content);
    const reader = new BitReader(compressed);
    const tally = { tokens: 0, misses: 0 };
    const blocks: Block[] = [];
    for (const block of blocksOf(reader, predictorFor(content, strategy), tally, Number.POSITIVE_INFINITY)) {
      if (tally.misses > tally.tokens * mostMissesPerToken) return undefined;
      if (blocks.push(block) % 8 === 0) await breathe();
    }
    return { strategy, blocks, padding: reader.take(-reader.position & 7), length: reader.position / 8 };
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export function writeRecipe({ strategy, blocks, padding }: Recipe, packer: Packer): void {
  packer.number(strategy);
  for (const block of blocks) {
    packer.number(block.kind);
    if ('stored' in block) for (const value of [block.padding, block.stored]) packer.number(value);
    else {
      packer.number(block.headerBits);
      packer.bytes(block.header);
      for (const value of block.corrections) packer.signed(value);
    }
  }
  packer.number(padding);
}

/** The pieces of the compressed stream. */
export function* followRecipe(content: Bytes, unpacker: Unpacker): Generator<Buffer> {
  const predictor = predictorFor(content, unpacker.number());
  const writer = new BitWriter();
  for (let kind = 0; (kind & 1) === 0; ) {
    kind = unpacker.number();
    writer.put(kind, 3);
    if (kind >> 1 === storedType) {
      writer.put(unpacker.number(), -writer.pending & 7);
      const stored = unpacker.number();
      for (const half of [stored, stored ^ 0xffff]) writer.put(half, 16);
      yield* [writer.drain(), predictor.skip(stored)];
      continue;
    }
    const [headerBits, header] = [unpacker.number(), unpacker.bytes()];
    writer.copy(new BitReader(header), headerBits);
    const codes = new BlockCodes(kind >> 1 === fixedType, new BitReader(header));
    for (;;) {
      for (let run = unpacker.signed(); run > 0; run--) {
        const token = predictor.predict();
        codes.write(token, predictor.byte, writer);
        predictor.advance(token);
      }
      const token = unpacker.signed();
      if (token !== endOfBlock) predictor.predict();
      codes.write(token, predictor.byte, writer);
      if (token === endOfBlock) break;
      predictor.advance(token);
    }
    yield writer.drain();
  }
  writer.put(unpacker.number(), -writer.pending & 7);
  yield writer.drain();
}
