import { isUtf8 } from 'node:buffer';
import { hasTarChecksum } from './sniff-format';

/** What pax records and GNU's long names say about the next entry, under the pax keywords. */
export type TarOverrides = Map<string, string>;

export interface TarHeader {
  /** The type flag: '0' for a file, '5' for a directory and so on. */
  readonly flag: string;
  readonly name: string;
  readonly linkTarget: string;
  readonly mode: number;
  readonly size: number;
}

const usedKeywords = /^(?:path|linkpath|size|GNU\.sparse\.(?:name|major|size|realsize|map))$/;

/** Headers whose content describes the next entry. */
export const extensionFlags: ReadonlySet<string> = new Set(['x', 'X', 'g', 'L', 'K']);

/** Octal, or binary behind a first bit that is set. NaN for what is neither. */
export function readTarNumber(block: Buffer, start: number, length: number): number {
  const field = block.subarray(start, start + length);
  if (field[0] === 0x80) return field.subarray(1).reduce((value, byte) => value * 256 + byte, 0);
  const digits = /^[ \0]*([0-7]*)(?:[ \0]|$)/.exec(field.toString('latin1'))?.[1];
  return digits === undefined || (field[0] as number) > 0x80 ? Number.NaN : Number.parseInt(digits || '0', 8);
}

/** Undefined for a block that is no valid header. Owners and times are not read, so they may hold anything. */
export function decodeTarHeader(block: Buffer, overrides: TarOverrides): TarHeader | undefined {
  if (!hasTarChecksum(block)) return undefined;
  const flag = block[156] ? block.toString('latin1', 156, 157) : '0';
  const own = extensionFlags.has(flag) ? undefined : overrides;
  const size = Number(own?.get('size') || readTarNumber(block, 124, 12));
  if (!Number.isSafeInteger(size) || size < 0) return undefined;
  return {
    flag,
    name: own?.get('GNU.sparse.name') || own?.get('path') || recordedName(block),
    linkTarget: own?.get('linkpath') || decodeTarText(untilNul(block.subarray(157, 257))),
    mode: readTarNumber(block, 100, 8) || 0,
    size,
  };
}

function recordedName(block: Buffer): string {
  const name = decodeTarText(untilNul(block.subarray(0, 100)));
  const hasPrefix = block[345] !== 0 && block.toString('latin1', 257, 263) === 'ustar\0';
  return hasPrefix ? `${decodeTarText(untilNul(block.subarray(345, 500)))}/${name}` : name;
}

/** Adds the content of an extension header to `overrides`. False when it is malformed. */
export function readExtension(flag: string, content: Buffer, overrides: TarOverrides): boolean {
  if (flag === 'L' || flag === 'K') {
    overrides.set(flag === 'L' ? 'path' : 'linkpath', decodeTarText(untilNul(content)));
    return true;
  }
  // Each record is "<length> <keyword>=<value>\n", and the value may be binary.
  for (let at = 0; at < content.length && content[at] !== 0; ) {
    const space = content.indexOf(' ', at);
    const equals = content.indexOf('=', at);
    const end = at + Number(content.toString('latin1', at, space));
    if (!(at < space && space < equals && equals < end) || content[end - 1] !== 0x0a) return false;
    const keyword = content.toString('latin1', space + 1, equals);
    const value = decodeTarText(content.subarray(equals + 1, end - 1));
    // A global header holds comments and owners, which we do not use.
    if (flag !== 'g' && usedKeywords.test(keyword)) overrides.set(keyword, value);
    // The oldest form of a sparse map repeats these two.
    else if (flag !== 'g' && /^GNU\.sparse\.(?:offset|numbytes)$/.test(keyword))
      overrides.set('GNU.sparse.map', `${overrides.get('GNU.sparse.map') ?? ''},${value}`);
    at = end;
  }
  return true;
}

function untilNul(bytes: Buffer): Buffer {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}

/** Tar records no encoding. Latin-1 at least keeps different names different. */
function decodeTarText(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}
