import { createReadStream, createWriteStream, mkdtempSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import fsExtra from 'fs-extra';
import { hashFile } from '../../repository/file-digests';
import { errorMessage, isStowlineError, StowlineError } from '../../support/error';
import { flushPath, namesIn, statIfPresent } from '../../support/files';
import { throwIfInterrupted } from '../../support/interruption';
import { rename } from '../../support/rename';
import type { Destination, Stored, Upload } from './release';

async function stage(file: string, content: Upload['content']): Promise<void> {
  await fsExtra.outputFile(file, 'file' in content ? '' : content);
  // Streamed, as a copy would keep the mode of a source that only its owner may read.
  if ('file' in content) await pipeline(createReadStream(content.file), createWriteStream(file));
  flushPath(file);
}

/** Stages a release beside the modules, and moves it into place with one rename where the layout allows that. */
export class FolderDestination implements Destination {
  readonly isRemote = false;

  constructor(
    readonly location: string,
    private readonly signal: AbortSignal,
  ) {}

  async look(path: string, options?: { whole: boolean }): Promise<Stored | undefined> {
    const file = join(this.location, path);
    const stats = statIfPresent(file);
    if (!stats?.isFile()) return undefined;
    return {
      size: stats.size,
      sha256: hashFile(file, 'sha256'),
      bytes: options?.whole ? readFileSync(file) : undefined,
    };
  }

  async list(folder: string): Promise<string[]> {
    return namesIn(join(this.location, folder));
  }

  put(upload: Upload): Promise<void> {
    return this.write([upload], (staged) => this.moveIn(staged, upload.path));
  }

  putDirectory(directory: string, uploads: readonly Upload[], replace: boolean): Promise<void> {
    return this.write(uploads, (staged) => this.moveDirectoryIn(staged, directory, replace));
  }

  remove(path: string): Promise<boolean> {
    return fsExtra.remove(join(this.location, path)).then(
      () => true,
      () => false,
    );
  }

  async close(): Promise<void> {}

  private async write(uploads: readonly Upload[], move: (staged: string) => void): Promise<void> {
    let staging: string | undefined;
    try {
      await fsExtra.ensureDir(this.location);
      staging = mkdtempSync(join(this.location, '.publishing-'));
      const staged = join(staging, 'new');
      for (const { path, content } of uploads) {
        throwIfInterrupted(this.signal);
        await stage(join(staged, path), content);
      }
      move(staged);
    } catch (cause) {
      if (isStowlineError(cause)) throw cause;
      const message = `Cannot write to ${this.location}: ${errorMessage(cause)}`;
      const hint =
        'Check that it is a folder that this user may write to, and that nobody else publishes this release.';
      throw new StowlineError({ code: 'REPOSITORY_UNWRITABLE', message, hint }, { cause });
    } finally {
      if (staging) await fsExtra.remove(staging);
    }
  }

  private moveIn(staged: string, path: string): void {
    const final = join(this.location, path);
    fsExtra.ensureDirSync(dirname(final));
    rename(join(staged, path), final);
    flushPath(dirname(final));
  }

  private moveDirectoryIn(staged: string, directory: string, replace: boolean): void {
    const final = join(this.location, directory);
    const aside = namesIn(final).length > 0 ? `${staged}.replaced` : undefined;
    if (aside && !replace) {
      throw new StowlineError({
        code: 'ALREADY_PUBLISHED',
        message: `${final} already holds files, perhaps a release in another layout.`,
        hint: 'Publish a new revision, or replace that folder with --overwrite.',
      });
    }
    if (aside) rename(final, aside);
    try {
      this.moveIn(staged, directory);
    } catch (error) {
      if (aside) rename(aside, final);
      throw error;
    }
  }
}
