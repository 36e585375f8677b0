import { crc32, deflateRawSync } from 'node:zlib';

export interface ZipMember {
  content?: string | Uint8Array;
  /** Without it the entry has no mode, as in a jar. */
  mode?: number;
  link?: string;
}

/** One entry with the fields that tests of the reader set by hand. What is left out gets the right value. */
export interface RawZipMember extends ZipMember {
  name: string | Uint8Array;
  flags?: number;
  method?: number;
  host?: number;
  attributes?: number;
  extra?: Uint8Array;
  crc?: number;
  size?: number;
  offset?: number;
}

/** A zip with fixed timestamps. A name ending in `/` is a directory; names are written as given, bad ones too. */
export function zipBytes(files: Record<string, string | Uint8Array | ZipMember>): Buffer {
  return rawZipBytes(
    Object.entries(files).map(([name, value]) =>
      typeof value === 'string' || ArrayBuffer.isView(value) ? { name, content: value } : { name, ...value },
    ),
  );
}

/** Writes no zip64 records: past 65,535 entries the count wraps, as it does in old writers. */
export function rawZipBytes(members: readonly RawZipMember[]): Buffer {
  const body: Uint8Array[] = [];
  const directory: Uint8Array[] = [];
  let offset = 0;
  for (const member of members) {
    const name = Buffer.from(member.name);
    const content = Buffer.from(member.link ?? member.content ?? '');
    const extra = member.extra ?? Buffer.alloc(0);
    const method = member.method ?? (content.length > 0 ? 8 : 0);
    const stored = method === 8 ? deflateRawSync(content) : content;
    const mode = unixMode(member, name.at(-1) === 0x2f);

    const local = Buffer.alloc(30);
    local.writeUInt32LE(0x04034b50, 0);
    local.writeUInt16LE(20, 4);
    local.writeUInt16LE(member.flags ?? (typeof member.name === 'string' ? 0x800 : 0), 6);
    local.writeUInt16LE(method, 8);
    local.writeUInt16LE(0x21, 12);
    local.writeUInt32LE(member.crc ?? crc32(content), 14);
    local.writeUInt32LE(stored.length, 18);
    local.writeUInt32LE(member.size ?? content.length, 22);
    local.writeUInt16LE(name.length, 26);
    local.writeUInt16LE(extra.length, 28);
    body.push(local, name, extra, stored);

    const central = Buffer.alloc(46);
    central.writeUInt32LE(0x02014b50, 0);
    central.set([20, member.host ?? (mode === 0 ? 0 : 3)], 4);
    local.copy(central, 6, 4);
    central.writeUInt32LE(member.attributes ?? mode * 0x10000, 38);
    central.writeUInt32LE(member.offset ?? offset, 42);
    directory.push(central, name, extra);
    offset += 30 + name.length + extra.length + stored.length;
  }
  const directoryBytes = Buffer.concat(directory);
  const end = Buffer.alloc(22);
  end.writeUInt32LE(0x06054b50, 0);
  end.writeUInt16LE(members.length & 0xffff, 8);
  end.writeUInt16LE(members.length & 0xffff, 10);
  end.writeUInt32LE(directoryBytes.length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...body, directoryBytes, end]);
}

function unixMode(member: ZipMember, isDirectory: boolean): number {
  if (member.link !== undefined) return 0o120777;
  if (member.mode === undefined) return 0;
  return member.mode | (isDirectory ? 0o040000 : 0o100000);
}
