import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { StowlineError } from '../../support/error';

/** The end record of a zip, with the longest comment. */
const window = 22 + 0xffff;

async function readEnds(file: string): Promise<{ head: string; tail: string }> {
  const handle = await open(file);
  try {
    const { size } = await handle.stat();
    const read = async (position: number): Promise<string> =>
      (await handle.read({ buffer: Buffer.alloc(Math.min(size, window)), position })).buffer.toString('latin1');
    return { head: await read(0), tail: await read(Math.max(0, size - window)) };
  } finally {
    await handle.close();
  }
}

function isWebPage(head: string, url: string, contentType: string): boolean {
  if (/\.x?html?$/i.test(url)) return false;
  const start = head.slice(0, 4096).replace(/^\xef\xbb\xbf|<\?xml[^>]*>|<!--.*?-->/gs, '');
  if (/^\s*<(?:!doctype html|html|head|body)\b/i.test(start)) return true;
  if (!/^text\/html/i.test(contentType)) return false;
  // Some servers call every unknown file HTML, so the label alone proves nothing.
  return /\.(?:zip|jar|war|ear|gz|tgz|bz2|xz|zst)$/i.test(url)
    ? !head.includes('\0')
    : /^\s*</.test(start) && !/\.(?:xml|pom)$/i.test(url);
}

/** Keeps a login page that was sent with status 200 out of the cache. */
export async function refuseWebPage(file: string, url: string, contentType: string): Promise<void> {
  refuseWebPageIn((await readEnds(file)).head, url, contentType);
}

/** `head` is the start of the body, as Latin-1. */
export function refuseWebPageIn(head: string, url: string, contentType: string): void {
  if (!(url.endsWith('/') ? /<input[^>]{1,500}type=["']?password/i.test(head) : isWebPage(head, url, contentType)))
    return;
  throw new StowlineError({
    code: 'UNEXPECTED_WEB_PAGE',
    message: `${url} answered with a web page, probably a login page, in place of what was asked for.`,
    hint: "Check the repository's location and credentials, and the proxy. Nothing was cached.",
  });
}

/** A server that states no length ends a broken body like a whole one; an archive shows the difference itself. */
async function isCutShort(file: string, hasLength: boolean): Promise<boolean> {
  const { head, tail } = await readEnds(file);
  if (head.startsWith('PK\x03\x04')) return !tail.includes('PK\x05\x06');
  if (hasLength) return false;
  if (!head.startsWith('\x1f\x8b')) return head === '';
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  return pipeline(createReadStream(file), createGunzip(), nowhere).then(
    () => false,
    () => true,
  );
}

export async function refuseCutShort(file: string, url: string, headers: object): Promise<void> {
  if (!(await isCutShort(file, 'content-length' in headers || 'transfer-encoding' in headers))) return;
  throw new StowlineError({
    code: 'DOWNLOAD_INCOMPLETE',
    message: `${url} breaks off before its end.`,
    hint: 'Run again: nothing was cached. If it recurs, publish the file again.',
  });
}
