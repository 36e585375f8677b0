import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ArchiveEntry } from '../../archive/entry';
import { EntryReader } from '../../archive/entry-reader';
import { openArchive } from '../../archive/open-archive';
import { hashFile } from '../../repository/file-digests';
import { formatId } from '../../repository/module-id';
import { StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { stopIfInterrupted } from '../../support/interruption';
import { type AllowedSigners, readAllowedSigners } from '../../support/signatures/allowed-signers';
import { type BuildContext, withScratch } from '../build-context';
import { parseReleaseId } from '../checks';
import { listFolder } from '../publish/list-folder';
import type { Release, ReleaseFile } from '../release/release';
import { type WriteOptions, type WriteResult, writeReleases } from '../release/write-releases';
import { checkCarried, checkZipSignature } from './carried-signatures';
import { type ExportedFile, invalidExport, manifestName, parseManifest } from './manifest';
import { type Delivery, isDelivery, readDelivery } from './read-delivery';

async function extract(reader: EntryReader, entry: ArchiveEntry, file: string): Promise<void> {
  const descriptor = openSync(file, 'w');
  try {
    await reader.stream(entry, (chunk) => writeFileSync(descriptor, chunk));
  } finally {
    closeSync(descriptor);
  }
}

async function readExport({ source, names, open }: Delivery, signers: AllowedSigners | undefined): Promise<Release[]> {
  const verified = async ({ path, sha256 }: ExportedFile): Promise<string> => {
    if (!names.includes(path)) throw invalidExport(source, `it lacks ${path}.`);
    const file = await open(path);
    if (hashFile(file, 'sha256') === sha256) return file;
    throw invalidExport(source, `${path} is not the file that was exported.`);
  };
  const releases: Release[] = [];
  for (const module of parseManifest(readFileSync(await open(manifestName)), source)) {
    const files: ReleaseFile[] = [];
    for (const entry of module.artifacts) files.push({ artifact: entry.artifact, file: await verified(entry) });
    const descriptor = readFileSync(await verified(module.descriptor));
    const signed = module.signed && {
      content: readFileSync(await verified(module.signed.statement)),
      signature: readFileSync(await verified(module.signed.signature), 'utf8'),
    };
    checkCarried(module, signed, source, signers);
    releases.push({ id: parseReleaseId(formatId(module)), extra: module.extra, descriptor, files, signed });
  }
  return releases;
}

function readReleases(delivery: Delivery, context: BuildContext): Promise<Release[]> {
  const signers = context.trust && readAllowedSigners(context.trust.allowedSigners);
  checkZipSignature(delivery.source, signers);
  if (delivery.names.includes(manifestName)) return readExport(delivery, signers);
  if (signers) {
    const message = `${delivery.source} is no export, so its modules are not signed.`;
    const hint = 'Check it in another way, such as by --sha256, and import it with --sign <key> alone.';
    throw new StowlineError({ code: 'SIGNATURE_MISSING', message, hint });
  }
  // What the Finder adds to a zip.
  const names = delivery.names.filter((name) => !/(^|\/)(__MACOSX\/|\.DS_Store$)/.test(name));
  // An export in a folder of its own is not taken for a delivery, which would pass over its checksums.
  if (isDelivery(names) && !names.some((name) => name.endsWith(manifestName)))
    return readDelivery({ ...delivery, names }, context);
  throw invalidExport(
    delivery.source,
    `it has no ${manifestName} at its top, and is no fix with an ivy.xml or a version.properties.`,
  );
}

async function unpack(source: string, scratch: string, context: BuildContext): Promise<Release[]> {
  if (statIfPresent(source)?.isDirectory()) {
    const names = listFolder(source).flatMap((entry) => ('file' in entry ? entry.name : []));
    return readReleases({ source, names, open: async (name) => join(source, name) }, context);
  }
  const archive = await openArchive(source, context);
  const entries = new Map(archive.entries.filter(({ type }) => type === 'file').map((entry) => [entry.name, entry]));
  const reader = new EntryReader(archive);
  let count = 0;
  const open = async (name: string): Promise<string> => {
    await stopIfInterrupted(context.signal);
    const entry = entries.get(name) as ArchiveEntry;
    if (name === manifestName && entry.size > context.limits.descriptorBytes)
      throw invalidExport(source, `its ${manifestName} is too large.`);
    const file = join(scratch, String(count++));
    await extract(reader, entry, file);
    return file;
  };
  try {
    return await readReleases({ source, names: [...entries.keys()], open }, context);
  } finally {
    reader.close();
  }
}

/** Checks every file of an export or of a vendor's fix, and only then writes its modules in the repository's own layout. */
export function importModules(
  zip: string,
  options: WriteOptions & { readonly sha256?: string },
  context: BuildContext,
): Promise<WriteResult> {
  return withScratch(async (scratch) => {
    const expected = options.sha256?.trim().toLowerCase();
    if (expected !== undefined && statIfPresent(zip)?.isDirectory())
      throw invalidExport(zip, 'a folder has no SHA-256.');
    const actual = expected === undefined ? undefined : hashFile(zip, 'sha256');
    if (actual !== expected) throw invalidExport(zip, `its SHA-256 is ${actual}, not ${expected}.`);
    return writeReleases(await unpack(zip, scratch, context), options, context);
  });
}
