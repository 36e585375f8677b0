import { createWriteStream, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import type { TaskContext } from 'stowline';
import { isPresent } from '../support/define-settings';
import type { Build } from './options';
import { runDeploy } from './run-program';

function filesBeneath(directory: string): string[] {
  const names = isPresent('directory', directory) ? readdirSync(directory, { recursive: true, encoding: 'utf8' }) : [];
  return names.map((name) => join(directory, name)).filter((file) => isPresent('file', file));
}

/** What components ship is left out: whoever deploys the release gets it from them. */
async function brandingFiles({ shareDirectory, tools }: Build, context: TaskContext): Promise<string[]> {
  const found = new Set(
    [tools.brandingDirectory].flat().flatMap((path) => filesBeneath(resolve(shareDirectory, path))),
  );
  if (found.size === 0) return [];
  const { resources = [] } = await runDeploy(['listing', '-P', 'buildPart=server'], context);
  for (const { path, task, state } of resources) {
    if (task === null || task === ':deployBrandingFiles' || !found.delete(path) || state === 'ok') continue;
    context.reporter.warn(`${path} has changed since ${task} deployed it. The branding does not carry that change.`);
  }
  return [...found];
}

/** Zips the installed branding by its paths beneath the share. Where there is none, there is no zip. */
export async function packBranding(build: Build, context: TaskContext): Promise<void> {
  const { shareDirectory, brandingFile } = build;
  rmSync(brandingFile, { force: true });
  const files = await brandingFiles(build, context);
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
