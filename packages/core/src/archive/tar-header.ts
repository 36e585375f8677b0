import { isUtf8 } from 'node:buffer';
import { Header } from 'tar';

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

/** Headers whose content describes the next entry. */
export const extensionFlags: ReadonlySet<string> = new Set(['x', 'X', 'g', 'L', 'K']);

/** Undefined for a block that is no valid header. */
export function decodeTarHeader(block: Buffer, overrides: TarOverrides): TarHeader | undefined {
  let header: Header;
  try {
    // The stand-in path keeps a long name that was cut at a slash from being taken for a directory.
    header = new Header(block, 0, { path: '-' });
  } catch {
    return undefined;
  }
  if (!header.cksumValid) return undefined;
  const flag = block[156] ? block.toString('latin1', 156, 157) : '0';
  const own = extensionFlags.has(flag) ? undefined : overrides;
  const size = Number(own?.get('size') ?? header.size ?? 0);
  if (!Number.isSafeInteger(size) || size < 0) return undefined;
  return {
    flag,
    name: own?.get('GNU.sparse.name') ?? own?.get('path') ?? recordedName(block),
    linkTarget: own?.get('linkpath') ?? decodeTarText(untilNul(block.subarray(157, 257))),
    mode: header.mode ?? 0,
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
    // A global header holds comments and owners, which we do not use.
    if (flag !== 'g' && /^(?:path|linkpath|size|GNU\.sparse\.(?:name|major|size|map))$/.test(keyword)) {
      overrides.set(keyword, decodeTarText(content.subarray(equals + 1, end - 1)));
    }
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
