import { fstatSync } from 'node:fs';
import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { Limits } from '../api/limits';
import { errorCode, errorMessage } from '../support/error';
import type { FileWindow } from './file-window';
import type { TarCompression } from './sniff-format';
import type { SpoolListing } from './spool-listing';
import { TarScanner } from './tar-scanner';

const chunkBytes = 256 * 1024;

export interface TarSource {
  readonly file: string;
  readonly window: FileWindow;
  readonly compression: TarCompression;
  readonly limits: Limits;
}

/** Hands the decompressed bytes to `write`, and lists the entries with their offsets in them. */
export async function unpackTar(source: TarSource, write: (chunk: Buffer) => void): Promise<SpoolListing> {
  const scanner = new TarScanner(source.file, source.limits);
  const consume = (chunk: Buffer): void => {
    scanner.write(chunk);
    write(chunk);
  };
  const { size } = fstatSync(source.window.descriptor);
  if (source.compression === 'bzip2') {
    const { bunzip2 } = await import('./bunzip2');
    if (!(await bunzip2(source.window, size, consume))) throw scanner.damage('the bzip2 data is truncated or corrupt');
  } else if (source.compression === 'gzip') {
    await gunzip(readChunks(source.window, size), consume, scanner);
  } else {
    for await (const chunk of readChunks(source.window, size)) consume(chunk);
  }
  return scanner.finish();
}

async function* readChunks(window: FileWindow, size: number): AsyncGenerator<Buffer> {
  for (let position = 0; position < size; position += chunkBytes) {
    yield window.copy(position, Math.min(chunkBytes, size - position));
    // Lets Ctrl-C and the progress bar have their turn.
    await new Promise(setImmediate);
  }
}

async function gunzip(
  chunks: AsyncIterable<Buffer>,
  consume: (chunk: Buffer) => void,
  scanner: TarScanner,
): Promise<void> {
  const input = Readable.from(chunks, { objectMode: false });
  const output = createGunzip({ chunkSize: chunkBytes });
  input.on('error', (error) => output.destroy(error));
  try {
    for await (const chunk of input.pipe(output)) consume(chunk);
  } catch (error) {
    if (!errorCode(error)?.startsWith('Z_')) throw error;
    throw scanner.damage(`the gzip data is truncated or corrupt (${errorMessage(error)})`);
  } finally {
    input.destroy();
  }
}
