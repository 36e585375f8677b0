import { ZSTDDecoder } from 'zstddec/stream';
import { type ByteInput, CorruptData, check, type Decoder, UnsupportedData } from './byte-input';

type Instantiated = Parameters<ZSTDDecoder['_init']>[0];

/** Error codes of libzstd that say nothing against the file. */
const unsupported: Readonly<Record<number, string>> = {
  16: 'needs a zstd window of more than 128 MiB',
  32: 'needs a zstd dictionary',
};
const wrongChecksum = 22;

/** The package's loop overlooks libzstd's errors and would never end, so they are thrown from beneath it. */
class StrictDecoder extends ZSTDDecoder {
  /** Is told how much of the chunk a frame has used, and says whether to drop the rest. */
  static onFrameEnd: (used: number) => boolean;

  override _init(result: Instantiated): void {
    const { exports } = result.instance;
    const decompress = exports.ZSTD_decompressStream as (...pointers: number[]) => number;
    const strictly = (context: number, output: number, input: number): number => {
      const answer = decompress(context, output, input);
      if (unsupported[-answer]) throw new UnsupportedData(unsupported[-answer]);
      check(answer !== -wrongChecksum, 'its content does not match its checksum');
      if (answer < 0) throw new CorruptData(`libzstd's error ${-answer}`);
      // The record of the input: its address, its size, and how much is used.
      const fields = new Uint32Array((exports.memory as { buffer: ArrayBuffer }).buffer, input, 3);
      const [, size = 0, used = 0] = fields;
      if (answer === 0 && StrictDecoder.onFrameEnd(used)) fields[2] = size;
      return answer;
    };
    super._init({ ...result, instance: { exports: { ...exports, ZSTD_decompressStream: strictly } } });
  }
}

export async function loadUnzstd(): Promise<Decoder> {
  const decoder = new StrictDecoder();
  await decoder.init();
  return function* unzstd(input: ByteInput): Generator<Buffer> {
    let chunk: Buffer = Buffer.alloc(0);
    let hasEnded = false;
    function* chunks(): Generator<Buffer> {
      while (!hasEnded) {
        chunk = input.chunk();
        yield chunk;
      }
    }
    const onFrameEnd = (used: number): boolean => {
      // After the last frame bsdtar may have added zeros.
      hasEnded = chunk.subarray(used).every((byte) => byte === 0) && !input.peek(1)[0];
      check(!hasEnded || input.skipPadding(), 'something follows its end');
      return hasEnded;
    };
    StrictDecoder.onFrameEnd = onFrameEnd;
    for (const output of decoder.decodeStreaming(chunks())) {
      yield Buffer.from(output.buffer, 0, output.length);
      // Another file may have been read meanwhile.
      StrictDecoder.onFrameEnd = onFrameEnd;
    }
  };
}
