import { fstatSync } from 'node:fs';
import { FileWindow } from '../../archive/file-window';

/** Content that need not fit into memory. */
export interface Bytes {
  readonly size: number;
  read(start: number, length: number): Buffer;
}

export interface FileBytes extends Bytes {
  readonly window: FileWindow;
}

export function inMemory(buffer: Buffer): Bytes {
  return { size: buffer.length, read: (start, length) => buffer.subarray(start, start + length) };
}

export function openBytes(file: string): FileBytes {
  const window = new FileWindow(file, file);
  return { window, size: fstatSync(window.descriptor).size, read: (start, length) => window.copy(start, length) };
}

export function partOf(bytes: Bytes, start: number, size: number): Bytes {
  return { size, read: (at, length) => bytes.read(start + at, length) };
}

export function* piecesOf(bytes: Bytes, most = 2 ** 20): Generator<Buffer> {
  for (let at = 0; at < bytes.size; at += most) yield bytes.read(at, Math.min(most, bytes.size - at));
}

/** Lets signals and other hosts' answers have their turn during long work. */
export function breathe(): Promise<void> {
  return new Promise(setImmediate);
}
