import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ArchiveEntry } from '../../archive/entry';
import { EntryReader } from '../../archive/entry-reader';
import { openArchive } from '../../archive/open-archive';
import { hashFile } from '../../repository/file-digests';
import { formatId } from '../../repository/module-id';
import { stopIfInterrupted } from '../../support/interruption';
import { type BuildContext, withScratch } from '../build-context';
import { parseReleaseId } from '../checks';
import type { Release, ReleaseFile } from '../release/release';
import { type WriteOptions, type WriteResult, writeReleases } from '../release/write-releases';
import { type ExportedFile, invalidExport, manifestName, parseManifest } from './manifest';

async function extract(reader: EntryReader, entry: ArchiveEntry, file: string): Promise<void> {
  const descriptor = openSync(file, 'w');
  try {
    await reader.stream(entry, (chunk) => writeFileSync(descriptor, chunk));
  } finally {
    closeSync(descriptor);
  }
}

async function unpack(zip: string, scratch: string, context: BuildContext): Promise<Release[]> {
  const archive = await openArchive(zip, context);
  const entries = new Map(archive.entries.filter(({ type }) => type === 'file').map((entry) => [entry.name, entry]));
  const reader = new EntryReader(archive);
  let count = 0;
  const verified = async ({ path, sha256 }: ExportedFile): Promise<string> => {
    await stopIfInterrupted(context.signal);
    const entry = entries.get(path);
    if (!entry) throw invalidExport(zip, `it lacks ${path}.`);
    const file = join(scratch, String(count++));
    await extract(reader, entry, file);
    if (hashFile(file, 'sha256') === sha256) return file;
    throw invalidExport(zip, `${path} is not the file that was exported.`);
  };
  try {
    const manifest = entries.get(manifestName);
    if (!manifest) throw invalidExport(zip, `it has no ${manifestName} at its top.`);
    if (manifest.size > context.limits.descriptorBytes) throw invalidExport(zip, `its ${manifestName} is too large.`);
    const releases: Release[] = [];
    for (const module of parseManifest(reader.read(manifest), zip)) {
      const files: ReleaseFile[] = [];
      for (const entry of module.artifacts) files.push({ artifact: entry.artifact, file: await verified(entry) });
      const descriptor = readFileSync(await verified(module.descriptor));
      releases.push({ id: parseReleaseId(formatId(module)), extra: module.extra, descriptor, files });
    }
    return releases;
  } finally {
    reader.close();
  }
}

/** Checks every file of an export, and only then writes its modules in the repository's own layout. */
export function importModules(
  zip: string,
  options: WriteOptions & { readonly sha256?: string },
  context: BuildContext,
): Promise<WriteResult> {
  return withScratch(async (scratch) => {
    const expected = options.sha256?.trim().toLowerCase();
    const actual = expected === undefined ? undefined : hashFile(zip, 'sha256');
    if (actual !== expected) throw invalidExport(zip, `its SHA-256 is ${actual}, not ${expected}.`);
    return writeReleases(await unpack(zip, scratch, context), options, context);
  });
}
