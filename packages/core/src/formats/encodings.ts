import { isUtf8 } from 'node:buffer';

/** Converts without checking: callers find out by a round trip whether anything was lost. */
export interface Codec {
  readonly name: string;
  decode(bytes: Buffer): string;
  encode(text: string): Buffer;
}

function nativeCodec(name: string, encoding: BufferEncoding): Codec {
  return { name, decode: (bytes) => bytes.toString(encoding), encode: (text) => Buffer.from(text, encoding) };
}

export const utf8 = nativeCodec('utf-8', 'utf8');
export const utf16le = nativeCodec('utf-16le', 'utf16le');
export const latin1 = nativeCodec('iso-8859-1', 'latin1');
const ascii = nativeCodec('us-ascii', 'ascii');

const utf16be: Codec = {
  name: 'utf-16be',
  decode: (bytes) => utf16le.decode(Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2))).swap16()),
  encode: (text) => utf16le.encode(text).swap16(),
};

// Our own table, because this is the fallback and must be synchronous and keep all 256 bytes: iconv-lite
// drops the five unassigned ones, and some releases of Node decode this code page as Latin-1.
const bytes80To9F = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const outsideLatin1 = new RegExp(`[${bytes80To9F}]`, 'g');

export const windows1252: Codec = {
  name: 'windows-1252',
  decode: (bytes) => latin1.decode(bytes).replace(/[\x80-\x9f]/g, (c) => bytes80To9F.charAt(c.charCodeAt(0) - 0x80)),
  encode: (text) =>
    latin1.encode(text.replace(outsideLatin1, (c) => String.fromCharCode(0x80 + bytes80To9F.indexOf(c)))),
};

const sequenceOrByte = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
export const strayByte = /([\udc80-\udcff])/gu;

/** UTF-8 into which someone pasted bytes of a code page. Each is carried as a lone surrogate, as Python does. */
export const utf8WithStrayBytes: Codec = {
  name: 'utf-8',
  decode: (bytes) =>
    latin1.decode(bytes).replace(sequenceOrByte, (match) => {
      const sequence = latin1.encode(match);
      return isUtf8(sequence)
        ? utf8.decode(sequence)
        : String.fromCharCode(...[...sequence].map((byte) => 0xdc00 + byte));
    }),
  encode: (text) =>
    Buffer.concat(
      text
        .split(strayByte)
        .map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0) - 0xdc00) : utf8.encode(part))),
    ),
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

export function guessCodec(bytes: Buffer): Codec {
  if (isUtf8(bytes)) return utf8;
  const sample = utf8WithStrayBytes.decode(bytes.subarray(0, 65_536));
  const count = (pattern: RegExp): number => sample.match(pattern)?.length ?? 0;
  const isMostlyUtf8 = count(/\P{ASCII}/gu) > 2 * count(strayByte);
  return isMostlyUtf8 ? utf8WithStrayBytes : windows1252;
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
