import { isUtf8 } from 'node:buffer';

/** Converts without checking: callers find out by a round trip whether anything was lost. */
export interface Codec {
  readonly name: string;
  decode(bytes: Buffer): string;
  encode(text: string): Buffer;
}

export function nativeCodec(name: string, encoding: BufferEncoding): Codec {
  return { name, decode: (bytes) => bytes.toString(encoding), encode: (text) => Buffer.from(text, encoding) };
}

export const utf8 = nativeCodec('utf-8', 'utf8');
export const latin1 = nativeCodec('iso-8859-1', 'latin1');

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

export function guessCodec(bytes: Buffer): Codec {
  if (isUtf8(bytes)) return utf8;
  const sample = utf8WithStrayBytes.decode(bytes.subarray(0, 65_536));
  const count = (pattern: RegExp): number => sample.match(pattern)?.length ?? 0;
  const isMostlyUtf8 = count(/\P{ASCII}/gu) > 2 * count(strayByte);
  return isMostlyUtf8 ? utf8WithStrayBytes : windows1252;
}

/** Text in UTF-8, in Windows-1252, or in a mixture of them. */
export function decodeGuessing(bytes: Buffer): string {
  return guessCodec(bytes)
    .decode(bytes)
    .replace(strayByte, (stray) => windows1252.decode(Buffer.of(stray.charCodeAt(0) - 0xdc00)));
}
