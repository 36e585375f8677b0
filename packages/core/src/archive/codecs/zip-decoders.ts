import { bzip2Method } from '../entry';
import type { FileWindow } from '../file-window';
import { bunzip2 } from './bunzip2';
import { ByteInput } from './byte-input';
import { inflate64 } from './inflate64';

/** For the methods that zlib does not read. */
export function decodeZipEntry(method: number, window: FileWindow, start: number, size: number): Iterable<Buffer> {
  return (method === bzip2Method ? bunzip2 : inflate64)(new ByteInput(window, start, start + size));
}
