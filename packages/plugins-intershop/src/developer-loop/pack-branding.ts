import { createWriteStream, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { isPresent } from '../support/define-settings';
import type { Build } from './options';

/** Zips the installed branding by its paths beneath the share. Where there is none, there is no zip. */
export async function packBranding({ shareDirectory, tools, brandingFile }: Build): Promise<void> {
  rmSync(brandingFile, { force: true });
  const directory = resolve(shareDirectory, tools.brandingDirectory);
  const names = isPresent('directory', directory) ? readdirSync(directory, { recursive: true, encoding: 'utf8' }) : [];
  const files = names.map((name) => join(directory, name)).filter((file) => isPresent('file', file));
  if (files.length === 0) return;
  const { ZipFile } = await import('yazl');
  const { pipeline } = await import('node:stream/promises');
  const zip = new ZipFile();
  // Sorted and undated, so that equal branding gives equal bytes.
  const fixed = { mtime: new Date(1980, 1, 1), mode: 0o100644, forceDosTimestamp: true };
  for (const file of files.sort()) zip.addFile(file, relative(shareDirectory, file).replaceAll(sep, '/'), fixed);
  zip.end();
  mkdirSync(dirname(brandingFile), { recursive: true });
  const unreadable = new Promise((_, failed) => zip.on('error', failed));
  await Promise.race([pipeline(zip.outputStream, createWriteStream(brandingFile)), unreadable]);
}
