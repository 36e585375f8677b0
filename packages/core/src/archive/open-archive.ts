import { fstatSync } from 'node:fs';
import type { Limits } from '../api/limits';
import { unreadable, unsupported } from './archive-errors';
import type { ArchiveEntry, ArchiveFile } from './entry';
import { FileWindow } from './file-window';
import { findZipDirectory } from './find-zip-directory';
import { listZip } from './list-zip';
import { describeContent, sniffOtherFormat, sniffTar, tarBlockBytes } from './sniff-format';

/** Lists an archive, whose format is told from its bytes. The entries have distinct names that are safe to deploy. */
export async function openArchive(
  file: string,
  options: { limits: Limits; cacheDirectory: string },
): Promise<ArchiveFile & { entries: ArchiveEntry[] }> {
  const window = new FileWindow(file, file);
  try {
    const stats = fstatSync(window.descriptor);
    if (!stats.isFile()) throw unreadable(file, stats.isDirectory() ? 'it is a directory' : 'it is not a regular file');
    const head = window.copy(0, Math.min(stats.size, tarBlockBytes));

    // A zip is known by its end, and so comes last: any other archive may end with a zip that it holds.
    const compression = sniffTar(head, stats.size);
    if (compression) {
      const { openTar } = await import('./open-tar');
      return await openTar({ file, window, compression, limits: options.limits }, options.cacheDirectory);
    }
    const otherFormat = sniffOtherFormat(head);
    const directory = otherFormat ? undefined : findZipDirectory(window, stats.size, file);
    if (!directory) {
      throw unsupported(
        file,
        `is ${otherFormat ?? describeContent(head)}, and cannot be unpacked`,
        'Check where the file came from, and supply a zip, jar, war, tar, tar.gz or tar.bz2.',
      );
    }
    return { file, dataFile: file, format: 'zip', entries: listZip(window, directory, file, options.limits) };
  } finally {
    window.close();
  }
}
