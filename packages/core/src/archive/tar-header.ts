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
  const [first, end] = [block[start] as number, start + length];
  if (first === 0x80) return block.subarray(start + 1, end).reduce((value, byte) => value * 256 + byte, 0);
  const digits = /^[ \0]*([0-7]*)(?:[ \0]|$)/.exec(block.toString('latin1', start, end))?.[1];
  return digits === undefined || first > 0x80 ? Number.NaN : Number.parseInt(digits || '0', 8);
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
    linkTarget: own?.get('linkpath') || textAt(block, 157, 257),
    mode: readTarNumber(block, 100, 8) || 0,
    size,
  };
}

function recordedName(block: Buffer): string {
  const name = textAt(block, 0, 100);
  const hasPrefix = block[345] !== 0 && block.toString('latin1', 257, 263) === 'ustar\0';
  return hasPrefix ? `${textAt(block, 345, 500)}/${name}` : name;
}

/** Adds the content of an extension header to `overrides`. False when it is malformed. */
export function readExtension(flag: string, content: Buffer, overrides: TarOverrides): boolean {
  if (flag === 'L' || flag === 'K') {
    overrides.set(flag === 'L' ? 'path' : 'linkpath', textAt(content, 0, content.length));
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

/** Up to the first NUL. */
function textAt(bytes: Buffer, start: number, limit: number): string {
  let [end, bits] = [start, 0];
  while (end < limit && bytes[end] !== 0) bits |= bytes[end++] as number;
  return bits < 0x80 ? bytes.toString('latin1', start, end) : decodeTarText(bytes.subarray(start, end));
}

/** Tar records no encoding. Latin-1 at least keeps different names different. */
function decodeTarText(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}
