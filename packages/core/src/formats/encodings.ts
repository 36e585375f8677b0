import { type Codec, latin1, nativeCodec, utf8, windows1252 } from '../support/codecs';

export const utf16le = nativeCodec('utf-16le', 'utf16le');
const ascii = nativeCodec('us-ascii', 'ascii');

const utf16be: Codec = {
  name: 'utf-16be',
  decode: (bytes) => utf16le.decode(Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2))).swap16()),
  encode: (text) => utf16le.encode(text).swap16(),
};

const builtIn = new Map<string, Codec>([
  ['utf8', utf8],
  ['utf16', utf16le],
  ['utf16le', utf16le],
  ['utf16be', utf16be],
  ['iso88591', latin1],
  ['latin1', latin1],
  ['ascii', ascii],
  ['usascii', ascii],
  ['windows1252', windows1252],
  ['cp1252', windows1252],
]);

export async function findCodec(name: string): Promise<Codec | undefined> {
  const key = name.toLowerCase().replace(/[^a-z0-9]/g, '');
  const known = builtIn.get(key);
  if (known) return known;
  const { default: iconv } = await import('iconv-lite');
  if (key === 'hex' || key === 'base64' || !iconv.encodingExists(name)) return undefined;
  return {
    name: name.toLowerCase(),
    decode: (bytes) => iconv.decode(bytes, name, { stripBOM: false }),
    encode: (text) => iconv.encode(text, name, { addBOM: false }),
  };
}

export interface Detected {
  readonly codec: Codec;
  readonly bomLength: number;
}

/** What the bytes themselves say: a byte-order mark, or the zero bytes of UTF-16. */
export function detectUnicode(bytes: Buffer): Detected | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return { codec: utf8, bomLength: 3 };
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return { codec: utf16le, bomLength: 2 };
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return { codec: utf16be, bomLength: 2 };
  if (bytes.length % 2 !== 0) return undefined;
  const sample = bytes.subarray(0, 4096);
  if (!sample.includes(0)) return undefined;
  const codec = [utf16le, utf16be].find((candidate) => looksLikeText(candidate.decode(sample)));
  return codec && { codec, bomLength: 0 };
}

/** Control characters other than white space, bell, backspace, escape and the end-of-file mark of DOS. */
export function isBinaryCode(code: number): boolean {
  return code < 0x07 || (code > 0x0d && code < 0x20 && code !== 0x1a && code !== 0x1b);
}

function looksLikeText(text: string): boolean {
  let plain = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (isBinaryCode(code)) return false;
    if (code < 0x7f) plain++;
  }
  return plain * 4 > text.length;
}
