import { fstatSync } from 'node:fs';
import type { Limits } from '../api/limits';
import { throwProblems } from '../support/error';
import { unreadable, unsupported } from './archive-errors';
import type { ArchiveEntry, ArchiveFile } from './entry';
import { FileWindow } from './file-window';
import { findZipDirectory } from './find-zip-directory';
import { listZip } from './list-zip';
import { describeContent, sniffOtherFormat, sniffTar, tarBlockBytes } from './sniff-format';

export interface OpenOptions {
  readonly limits: Limits;
  readonly cacheDirectory: string;
  /** Names it in messages, in place of its path. */
  readonly label?: string;
  /** Is told of what tar passes over in silence. Where nobody can be told, the archive is refused. */
  warn?(message: string): void;
}

/** Lists an archive, whose format is told from its bytes. The entries have distinct names that are safe to deploy. */
export async function openArchive(
  path: string,
  options: OpenOptions,
): Promise<ArchiveFile & { entries: ArchiveEntry[] }> {
  const { label: file = path, limits, warn } = options;
  const window = new FileWindow(path, file);
  try {
    const stats = fstatSync(window.descriptor);
    if (!stats.isFile()) throw unreadable(file, stats.isDirectory() ? 'it is a directory' : 'it is not a regular file');
    const head = window.copy(0, Math.min(stats.size, tarBlockBytes));

    // A zip is known by its end, and so comes last: any other archive may end with a zip that it holds.
    const compression = sniffTar(head, stats.size);
    if (compression) {
      const { openTar } = await import('./open-tar');
      const { doubts, ...tar } = await openTar({ file, path, window, compression, limits }, options.cacheDirectory);
      if (!warn) throwProblems(doubts);
      for (const { code, message, hint } of doubts) {
        const outcome = code === 'ARCHIVE_DAMAGED' ? 'Only the entries up to there are deployed.' : 'It is left out.';
        warn?.(`${message.replace(' is damaged:', ':')} ${outcome} ${hint}`);
      }
      return tar;
    }
    const otherFormat = sniffOtherFormat(head);
    const directory = otherFormat ? undefined : findZipDirectory(window, stats.size, file);
    if (!directory) {
      throw unsupported(
        file,
        `is ${otherFormat ?? describeContent(head)}, and cannot be unpacked`,
        'Check where the file came from, and supply a zip, jar, war, tar, tar.gz, tar.bz2, tar.xz or tar.zst.',
      );
    }
    return { file, dataFile: path, format: 'zip', entries: listZip(window, directory, file, limits) };
  } finally {
    window.close();
  }
}
