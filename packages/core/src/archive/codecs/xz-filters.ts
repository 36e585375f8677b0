// Before compressing, xz can turn the relative jumps in machine code into absolute ones. These turn them back.
import { check, UnsupportedData } from './byte-input';

/** Works in place on bytes that lie at `position`, and says how many are done; the rest come again with more. */
type Converter = (bytes: Buffer, position: number) => number;

function delta(distance: number): Converter {
  const earlier = new Uint8Array(256);
  return (bytes, position) => {
    for (let at = 0; at < bytes.length; at++) {
      bytes[at] = (bytes[at] as number) + (earlier[(position + at - distance) & 255] as number);
      earlier[(position + at) & 255] = bytes[at] as number;
    }
    return bytes.length;
  };
}

const isSignByte = (byte: number): boolean => byte === 0 || byte === 0xff;

function x86(): Converter {
  /** Which of the last few bytes looked like a call and were left alone. */
  let passed = 0;
  let lastCall = -Infinity;
  return (bytes, position) => {
    let at = 0;
    while (at + 5 <= bytes.length) {
      if (((bytes[at++] as number) & 0xfe) !== 0xe8) continue;
      for (let gap = Math.min(position + at - lastCall, 6); gap > 0; gap--) passed = (passed & 0x77) << 1;
      lastCall = position + at;
      const isNear = isSignByte(bytes[at + 3] as number);
      if (!isNear || ![0, 2, 4, 8].includes(passed)) {
        passed |= isNear ? 0x11 : 0x01;
        continue;
      }
      const next = position + at + 4;
      const shift = 24 - 8 * Math.log2(passed || 1);
      let target = bytes.readInt32LE(at) - next;
      if (passed !== 0 && isSignByte((target >>> shift) & 0xff)) target = (target ^ (2 ** (shift + 8) - 1)) - next;
      bytes.writeInt32LE((target << 7) >> 7, at);
      at += 4;
      passed = 0;
    }
    return at;
  };
}

function words(order: 'LE' | 'BE', convert: (word: number, address: number) => number, step = 4): Converter {
  return (bytes, position) => {
    let at = 0;
    for (; at + 4 <= bytes.length; at += step)
      bytes[`writeInt32${order}`](convert(bytes[`readInt32${order}`](at), position + at), at);
    return at;
  };
}

function powerPc(word: number, address: number): number {
  return (word & 0xfc000003) === 0x48000001 ? 0x48000001 | (((word & 0x03fffffc) - address) & 0x03fffffc) : word;
}

function arm(word: number, address: number): number {
  return word >>> 24 === 0xeb ? 0xeb000000 | ((word - ((address + 8) >>> 2)) & 0xffffff) : word;
}

function thumb(word: number, address: number): number {
  if ((word & 0xf800f800) >>> 0 !== 0xf800f000) return word;
  const target = (((word & 0x7ff) << 11) | ((word >> 16) & 0x7ff)) - ((address + 4) >>> 1);
  return 0xf800f000 | ((target >> 11) & 0x7ff) | ((target & 0x7ff) << 16);
}

function sparc(word: number, address: number): number {
  if (word >>> 22 !== 0x100 && word >>> 22 !== 0x1ff) return word;
  return 0x40000000 | ((((word - (address >>> 2)) << 9) >> 9) & 0x3fffffff);
}

function arm64(word: number, address: number): number {
  if (word >>> 26 === 0x25) return 0x94000000 | ((word - (address >>> 2)) & 0x03ffffff);
  const page = ((word >> 29) & 3) | ((word >> 3) & 0x1ffffc);
  if ((word & 0x9f000000) >>> 0 !== 0x90000000 || (page + 0x20000) & 0x1c0000) return word;
  const target = page - (address >>> 12);
  return (word & 0x9000001f) | ((target & 3) << 29) | ((target & 0x3fffc) << 3) | (-(target & 0x20000) & 0xe00000);
}

const deltaId = 3;
const converters: Readonly<Record<number, () => Converter>> = {
  4: x86,
  5: () => words('BE', powerPc),
  7: () => words('LE', arm),
  8: () => words('LE', thumb, 2),
  9: () => words('BE', sparc),
  10: () => words('LE', arm64),
};

export function* unfilter(chunks: Iterable<Buffer>, id: number, properties: Buffer): Generator<Buffer> {
  const convert = id === deltaId ? delta((properties[0] ?? 0) + 1) : converters[id]?.();
  if (!convert) throw new UnsupportedData(`uses xz's filter number ${id}`);
  check(id === deltaId ? properties.length === 1 : [0, 4].includes(properties.length), 'a filter is invalid');
  let position = properties.length === 4 ? properties.readUInt32LE(0) : 0;
  let rest = Buffer.alloc(0);
  for (const chunk of chunks) {
    const bytes = Buffer.concat([rest, chunk]);
    const done = convert(bytes, position);
    position += done;
    rest = bytes.subarray(done);
    yield bytes.subarray(0, done);
  }
  yield rest;
}
