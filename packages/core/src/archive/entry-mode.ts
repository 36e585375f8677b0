import type { ArchiveEntry } from './entry';

/** The mode that an entry asks for. Set-id and sticky bits are dropped: an archive must not grant privileges. */
export function entryMode(type: ArchiveEntry['type'], recorded: number): number | undefined {
  const mode = recorded & 0o777;
  if (mode === 0 || type === 'link') return undefined;
  if (type === 'file' || (mode & 0o500) === 0o500) return mode;
  // A file's mode on a directory, as writers on Windows make them: 0666 does not mean "writable by all".
  return (mode & 0o755) | ((mode & 0o044) >> 2) | 0o500;
}
