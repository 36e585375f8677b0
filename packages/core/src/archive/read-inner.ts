import { isStowlineError } from '../support/error';
import { ZipInMemory } from './zip-in-memory';

/** `undefined` if there is no such file, and `unreadable` if an archive on the way is damaged or too large. */
export function readInner(
  archive: Uint8Array,
  names: readonly string[],
  mostBytes: number,
): Uint8Array | 'unreadable' | undefined {
  try {
    let bytes = archive;
    for (const name of names) {
      const zip = ZipInMemory.open(bytes, name);
      const record = zip?.records.findLast((one) => one.name === name);
      if (!zip || !record) return undefined;
      if (record.size > mostBytes) return 'unreadable';
      bytes = zip.read(record);
    }
    return bytes;
  } catch (error) {
    if (isStowlineError(error)) return 'unreadable';
    throw error;
  }
}
