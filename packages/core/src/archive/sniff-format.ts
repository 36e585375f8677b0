export type TarCompression = 'none' | 'gzip' | 'bzip2' | 'xz' | 'zstd' | 'lzma' | 'lzip' | 'compress';

export const tarBlockBytes = 512;
/** Tar pads an archive to a record of 20 blocks. */
const tarRecordBytes = 20 * tarBlockBytes;

/** By the first bytes, in hex. A zstd file may open with a frame that is to be skipped, as pzstd writes. */
const compressions: readonly (readonly [RegExp, TarCompression])[] = [
  [/^1f8b/, 'gzip'],
  [/^425a683[1-9]/, 'bzip2'],
  [/^fd377a585a00/, 'xz'],
  [/^(?:28b52ffd|5.2a4d18)/, 'zstd'],
  [/^5d0000/, 'lzma'],
  [/^4c5a4950/, 'lzip'],
  [/^1f9d/, 'compress'],
];

const otherFormats: readonly (readonly [magic: string, name: string])[] = [
  ['\x04\x22\x4d\x18', 'compressed with lz4'],
  ['\x89LZO', 'compressed with lzop'],
  ['7z\xbc\xaf\x27\x1c', 'a 7z archive'],
  ['Rar!\x1a\x07', 'a RAR archive'],
  ['!<arch>\n', 'an ar archive or a Debian package'],
  ['\xed\xab\xee\xdb', 'an RPM package'],
  ['07070', 'a cpio archive'],
  ['MSCF', 'a cabinet archive'],
  ['version https://git-lfs', 'a Git LFS pointer whose content was not fetched'],
];

/** How the tar that starts with `head` is compressed; undefined when it is no tar. */
export function sniffTar(head: Buffer, size: number): TarCompression | undefined {
  if (isTarHeader(head)) return 'none';
  const magic = head.toString('hex', 0, 6);
  const compression = compressions.find(([start]) => start.test(magic))?.[1];
  if (compression) return compression;
  // An empty tar is one record of zeros. A longer run of them is a download that never arrived.
  const isEmpty = size <= tarRecordBytes && size % tarBlockBytes === 0 && size > 0 && head.every((byte) => byte === 0);
  return isEmpty ? 'none' : undefined;
}

/** By the magic, or for the oldest format, which has none, by the checksum. */
export function isTarHeader(block: Buffer): boolean {
  if (block.length < tarBlockBytes) return false;
  if (/^ustar(?:\0| {2}\0)/.test(block.toString('latin1', 257, 265)) && block[0] !== 0 && !isZipStart(block))
    return true;
  return hasTarChecksum(block);
}

/** Some old tars summed the bytes as signed. */
export function hasTarChecksum(block: Buffer): boolean {
  const recorded = Number.parseInt(block.toString('latin1', 148, 156).replace(/^\0+/, ''), 8);
  let [sum, high] = [0, 0];
  for (let at = 0; at < tarBlockBytes; at++) {
    const byte = at >= 148 && at < 156 ? 0x20 : (block[at] ?? 0);
    sum += byte;
    high += byte >> 7;
  }
  return recorded === sum || recorded === sum - 256 * high;
}

function isZipStart(head: Buffer): boolean {
  return head.toString('latin1', 0, 4) === 'PK\x03\x04';
}

/** Completes "the file is …" for a format that we know and do not read. */
export function sniffOtherFormat(head: Buffer): string | undefined {
  const text = head.toString('latin1', 0, 32);
  return otherFormats.find(([magic]) => text.startsWith(magic))?.[1];
}

/** Completes "the file is …" for what is no archive at all. */
export function describeContent(head: Buffer): string {
  if (head.length === 0) return 'empty';
  const text = head.toString('latin1').replace(/^(?:\xef\xbb\xbf)?\s*/, '');
  if (/^<.*(?:html|<body|<head)/is.test(text) || /^<html/i.test(text))
    return 'an HTML page, perhaps from a login or a proxy';
  if (text.startsWith('<')) return 'an XML document';
  if (/^[{[]\s*"/.test(text)) return 'a JSON document';
  return 'in no known archive format';
}
