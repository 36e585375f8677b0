import { chmodSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Limits } from '../api/limits';
import { EntryReader } from '../archive/entry-reader';
import { openArchive } from '../archive/open-archive';
import { StowlineError } from '../support/error';
import { readIfPresent, removeTree } from '../support/files';
import { sha256 } from '../support/hash';
import { rename } from '../support/rename';

export const scriptName = 'deploy.config.ts';

/**
 * A script that is published with the files it needs is a zip with `deploy.config.ts` at its top.
 * Returns that file, unpacked in the cache. What is already there is compared, not trusted: it is about to run.
 */
export async function unpackScript(zip: string, options: { limits: Limits; cacheDirectory: string }): Promise<string> {
  const archive = await openArchive(zip, options);
  const reader = new EntryReader(archive);
  const files = archive.entries
    .filter((entry) => entry.type === 'file')
    .map((entry) => ({ name: entry.name, mode: entry.mode ?? 0o644, bytes: reader.read(entry) }));
  reader.close();
  if (!files.some((file) => file.name === scriptName)) {
    throw new StowlineError({
      code: 'SCRIPT_NOT_FOUND',
      message: `${zip} is published as a deploy script but has no ${scriptName} at its top.`,
      hint: 'Publish the component again with its script at the top of the zip.',
    });
  }
  const parent = join(options.cacheDirectory, 'scripts');
  const directory = join(parent, sha256(readFileSync(zip)));
  const isIntact =
    files.every((file) => readIfPresent(join(directory, file.name))?.equals(file.bytes)) &&
    // A file that was put among them would be deployed with its folder.
    readdirSync(directory, { recursive: true, withFileTypes: true }).filter((entry) => !entry.isDirectory()).length <=
      files.length;
  if (!isIntact) {
    mkdirSync(parent, { recursive: true, mode: 0o700 });
    const temporary = mkdtempSync(`${directory}.`);
    for (const file of files) {
      const path = join(temporary, file.name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, file.bytes);
      // A script may deploy these files, and their modes must not depend on the umask.
      chmodSync(path, file.mode);
      for (let folder = dirname(path); folder !== temporary; folder = dirname(folder)) chmodSync(folder, 0o755);
    }
    if (existsSync(directory)) removeTree(directory);
    try {
      rename(temporary, directory);
    } catch (error) {
      // Another run has just unpacked the same bytes.
      removeTree(temporary);
      if (!existsSync(directory)) throw error;
    }
  }
  return join(directory, scriptName);
}
