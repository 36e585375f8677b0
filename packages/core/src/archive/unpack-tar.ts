import { fstatSync } from 'node:fs';
import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { Limits } from '../api/limits';
import { errorCode, errorMessage } from '../support/error';
import { unsupported } from './archive-errors';
import { ByteInput, CorruptData, type Decoder, UnsupportedData } from './codecs/byte-input';
import type { FileWindow } from './file-window';
import type { TarCompression } from './sniff-format';
import type { SpoolOutput } from './spool-output';
import { TarScanner } from './tar-scanner';

const chunkBytes = 256 * 1024;
/** zlib inflates in a thread of its own, which waits for ours after each chunk. */
const inflatedChunkBytes = 2 ** 20;

export interface TarSource {
  /** As users know it. */
  readonly file: string;
  readonly path: string;
  readonly window: FileWindow;
  readonly compression: TarCompression;
  readonly limits: Limits;
}

const decoders: Record<Exclude<TarCompression, 'none' | 'gzip'>, () => Promise<Decoder>> = {
  bzip2: async () => (await import('./codecs/bunzip2')).bunzip2,
  xz: async () => (await import('./codecs/unxz')).unxz,
  zstd: async () => (await import('./codecs/unzstd')).loadUnzstd(),
  lzma: async () => (await import('./codecs/lzma-files')).unlzma,
  lzip: async () => (await import('./codecs/lzma-files')).unlzip,
  compress: async () => (await import('./codecs/uncompress')).uncompress,
};

/** Hands the decompressed bytes to `spool`, and lists the entries with their offsets there. */
export async function unpackTar(source: TarSource, spool: SpoolOutput): Promise<ReturnType<TarScanner['finish']>> {
  const { file, window, compression, limits } = source;
  const scanner = new TarScanner(file, limits, (bytes, position) => spool.add(bytes, position));
  const { size } = fstatSync(window.descriptor);
  try {
    for await (const chunk of await decompressed(source, size)) {
      scanner.write(chunk);
      await spool.catchUp();
    }
  } catch (error) {
    if (error instanceof UnsupportedData)
      throw unsupported(file, `${error.message}, which is not supported`, 'Compress it again with the usual options.');
    if (!(error instanceof CorruptData || errorCode(error)?.startsWith('Z_'))) throw error;
    throw scanner.damage(`the ${compression} data is truncated or corrupt (${errorMessage(error)})`);
  }
  return scanner.finish();
}

async function decompressed({ window, compression }: TarSource, size: number): Promise<AsyncIterable<Buffer>> {
  if (compression === 'none') return withPauses(readChunks(window, size));
  if (compression === 'gzip') return gunzip(readChunks(window, size, inflatedChunkBytes));
  return withPauses(copiesOf((await decoders[compression]())(new ByteInput(window, 0, size))));
}

/** A decoder may use its buffer again before the spool has written it. */
function* copiesOf(chunks: Iterable<Buffer>): Generator<Buffer> {
  for (const chunk of chunks) yield Buffer.from(chunk);
}

/** Lets Ctrl-C and the progress bar have their turn. */
async function* withPauses(chunks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  for (const chunk of chunks) {
    yield chunk;
    await new Promise(setImmediate);
  }
}

function* readChunks(window: FileWindow, size: number, step = chunkBytes): Generator<Buffer> {
  for (let position = 0; position < size; position += step)
    yield window.copy(position, Math.min(step, size - position));
}

async function* gunzip(chunks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  const input = Readable.from(chunks, { objectMode: false });
  // With room for several chunks on both sides, its next turn starts before we look at the last one's.
  const options = { chunkSize: inflatedChunkBytes, highWaterMark: 4 * inflatedChunkBytes };
  const output = createGunzip(options);
  input.on('error', (error) => output.destroy(error));
  try {
    yield* input.pipe(output);
  } finally {
    input.destroy();
  }
}
