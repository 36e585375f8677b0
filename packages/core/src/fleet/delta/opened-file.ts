import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createInflateRaw, inflateRawSync } from 'node:zlib';
import { type Bytes, type FileBytes, inMemory, openBytes } from './bytes';
import { type Member, membersOf } from './layout';

/** What is taken into memory in one piece: an entry's content, or a gzip file's compressed bytes. */
const mostBytesHeld = 2 ** 28;
const mostSpooledBytes = 2 ** 30;

/** A file as its members. Those of a gzip file are its content's. */
export interface OpenedFile {
  readonly file: FileBytes;
  readonly members: readonly Member[];
  readonly gzip?: { readonly headerBytes: number; readonly content: Bytes };
  close(): void;
}

function gzipHeaderBytes(file: Bytes): number | undefined {
  const start = file.read(0, Math.min(file.size, 2 ** 17));
  if (start.length < 18 || start.readUIntBE(0, 3) !== 0x1f8b08 || file.size > mostBytesHeld) return undefined;
  const flags = start[3] as number;
  let at = flags & 4 ? 12 + start.readUInt16LE(10) : 10;
  for (const text of [8, 16]) if (flags & text) at = start.indexOf(0, at) + 1;
  return flags & 2 ? at + 2 : at;
}

async function* limited(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > mostSpooledBytes) throw new RangeError('It is too large.');
    yield chunk;
  }
}

/** The deflated data ends before the file does, which one `pipeline` through all of it may take for an abort. */
async function inflateInto(spool: string, path: string, start: number): Promise<void> {
  const inflater = createInflateRaw({ chunkSize: 2 ** 20 });
  const compressed = createReadStream(path, { start, highWaterMark: 2 ** 20 });
  try {
    compressed.on('error', (error) => inflater.destroy(error)).pipe(inflater);
    await pipeline(limited(inflater), createWriteStream(spool, { mode: 0o600 }));
  } finally {
    compressed.destroy();
  }
}

/** A gzip file's content is written into `scratch`. */
export async function openFile(path: string, scratch: string): Promise<OpenedFile> {
  const file = openBytes(path);
  const headerBytes = gzipHeaderBytes(file);
  if (headerBytes === undefined) return { file, members: membersOf(file), close: () => file.window.close() };
  const spool = join(scratch, randomUUID());
  let content: FileBytes | undefined;
  const close = (): void => {
    for (const bytes of [file, content]) bytes?.window.close();
    rmSync(spool, { force: true });
  };
  try {
    await inflateInto(spool, path, headerBytes);
    content = openBytes(spool);
    return { file, members: membersOf(content), gzip: { headerBytes, content }, close };
  } catch (error) {
    close();
    throw error;
  }
}

/** `undefined` for one that is not deflated, or too large. */
export function inflated({ body, isDeflated }: Member): Bytes | undefined {
  if (!isDeflated || body.size > mostBytesHeld) return undefined;
  try {
    return inMemory(inflateRawSync(body.read(0, body.size), { maxOutputLength: mostBytesHeld }));
  } catch {
    return undefined;
  }
}
