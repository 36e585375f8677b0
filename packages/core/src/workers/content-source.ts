import { readFileSync } from 'node:fs';
import type { ArchiveFile, StoredEntry } from '../archive/entry';
import { EntryReader } from '../archive/entry-reader';

/** Where a file's bytes come from. Plain data, so that it can be sent to a worker. */
export type ContentSource =
  | (StoredEntry & { readonly archive: ArchiveFile })
  | { readonly file: string; readonly size: number }
  | { readonly bytes: Uint8Array };

/** There is one for each file of a run, so it is kept small: a signed checksum needs no room of its own in V8. */
export function sourceIn(archive: ArchiveFile, entry: StoredEntry): ContentSource {
  const { name, size, offset, storedSize, method, crc } = entry;
  return { archive, name, size, offset, storedSize, method, crc: crc | 0 };
}

export function sizeOf(source: ContentSource): number {
  return 'bytes' in source ? source.bytes.length : source.size;
}

/** Reads sources one after another, keeping the last archive open. */
export class SourceReader {
  private open: { dataFile: string; reader: EntryReader } | undefined;

  readerOf(archive: ArchiveFile): EntryReader {
    if (this.open?.dataFile !== archive.dataFile) {
      this.close();
      this.open = { dataFile: archive.dataFile, reader: new EntryReader(archive) };
    }
    return this.open.reader;
  }

  read(source: ContentSource): Uint8Array {
    if ('archive' in source) return this.readerOf(source.archive).read(source);
    return 'file' in source ? readFileSync(source.file) : source.bytes;
  }

  close(): void {
    this.open?.reader.close();
    this.open = undefined;
  }
}

export function readSource(source: ContentSource): Uint8Array {
  const reader = new SourceReader();
  try {
    return reader.read(source);
  } finally {
    reader.close();
  }
}
