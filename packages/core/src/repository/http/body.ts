import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Dispatcher } from 'undici';

export type HttpResponse = Dispatcher.ResponseData;

/** Stops once it has more than `most` bytes. */
export async function readStart({ body }: HttpResponse, most: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > most) break;
  }
  return Buffer.concat(chunks);
}

/** Streams the body to a file, and hashes it on the way. A 304 leaves the file alone. */
export async function saveBody(
  response: HttpResponse,
  file: string,
  limit?: { readonly bytes: number; error(): Error },
): Promise<HttpResponse & { sha256: string }> {
  const hash = createHash('sha256');
  async function* measure(): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const chunk of response.body) {
      size += chunk.length;
      if (limit && size > limit.bytes) throw limit.error();
      hash.update(chunk);
      yield chunk;
    }
  }
  if (response.statusCode === 304) await response.body.dump();
  else await pipeline(measure, createWriteStream(file));
  return { ...response, sha256: hash.digest('hex') };
}
