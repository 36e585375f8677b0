/** Plain data of one shape. */
export interface ArchiveEntry {
  /** Relative, with forward slashes, and without a trailing slash or `./`. */
  name: string;
  type: 'file' | 'directory' | 'link';
  /** Permission bits; undefined when the archive has none. A directory's always let its owner enter. */
  mode: number | undefined;
  size: number;
  linkTarget: string | undefined;
  /** In the data file: of the local header in a zip, of the content in a tar's spool. */
  offset: number;
  storedSize: number;
  /** Zip's number for the compression method. */
  method: number;
  crc: number;
}

/** What it takes to read an entry. */
export type StoredEntry = Readonly<Pick<ArchiveEntry, 'name' | 'size' | 'offset' | 'storedSize' | 'method' | 'crc'>>;

export interface ArchiveFile {
  /** As users know it, for errors. */
  file: string;
  /** Where the bytes are: the zip itself, or a tar's spool. */
  dataFile: string;
  format: 'zip' | 'tar';
}

export const storedMethod = 0;
export const deflatedMethod = 8;
export const deflate64Method = 9;
export const bzip2Method = 12;
