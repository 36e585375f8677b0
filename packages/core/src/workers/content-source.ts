import { readFileSync } from 'node:fs';
import type { ArchiveEntry, ArchiveFile } from '../archive/entry';
import { EntryReader } from '../archive/entry-reader';

/** Where a file's bytes come from. Plain data, so that it can be sent to a worker. */
export type ContentSource =
  | { readonly archive: ArchiveFile; readonly entry: ArchiveEntry }
  | { readonly file: string; readonly size: number }
  | { readonly bytes: Uint8Array };

export function sizeOf(source: ContentSource): number {
  if ('entry' in source) return source.entry.size;
  return 'file' in source ? source.size : source.bytes.length;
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
    if ('entry' in source) return this.readerOf(source.archive).read(source.entry);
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
