import { isUtf8 } from 'node:buffer';
import { zlib } from './zlib';

/** Bytes 128 to 255 of code page 437. A table, because iconv-lite loads too slowly for a listing. */
const cp437 =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
  '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0';

/** Info-ZIP's Unicode path field if it belongs to this name, else UTF-8 if the bytes are that, else CP437. */
export function decodeZipName(bytes: Buffer, unicodeField?: Buffer): string {
  if (unicodeField && unicodeField.length > 5 && unicodeField[0] === 1) {
    const name = unicodeField.subarray(5);
    if (unicodeField.readUInt32LE(1) === zlib().crc32(bytes) && isUtf8(name)) return name.toString();
  }
  if (isUtf8(bytes)) return bytes.toString();
  return Array.from(bytes, (byte) => (byte < 128 ? String.fromCharCode(byte) : cp437[byte - 128])).join('');
}
