import { randomBytes } from 'node:crypto';
import { createReadStream, createWriteStream, mkdirSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ZipFile } from 'yazl';
import { errorMessage, StowlineError } from '../support/error';
import { rename } from '../support/rename';
import { type ArchiveEntry, storedMethod } from './entry';
import { EntryTable } from './entry-table';

export type ZipInput = { name: string; mode?: number } & (
  | { file: string }
  | { bytes: Uint8Array }
  | { linkTarget: string }
  | { directory: true }
);

/**
 * The same entries give the same bytes, whatever their order, the time, the time zone and the umask. Without `mode`,
 * directories and files that their owner may execute get 0755, and the rest 0644. The zip appears whole or not at all.
 */
export async function writeZip(file: string, entries: readonly ZipInput[]): Promise<void> {
  const sorted = normalise(file, entries).sort((a, b) => (a.name < b.name ? -1 : 1));
  const { ZipFile } = await import('yazl');
  const temporary = `${file}.${randomBytes(8).toString('hex')}.tmp`;
  let isStarted = false;
  try {
    mkdirSync(dirname(file), { recursive: true });
    const zip = new ZipFile();
    const output = zip.outputStream as Readable;
    zip.on('error', (error) => output.destroy(error));
    const written = pipeline(output, createWriteStream(temporary, { flags: 'wx' }));
    isStarted = true;
    try {
      for (const entry of sorted) addEntry(zip, entry);
      zip.end();
    } catch (error) {
      zip.emit('error', error);
    }
    await written;
    rename(temporary, file);
  } catch (cause) {
    if (isStarted) rmSync(temporary, { force: true });
    throw notWritten(file, errorMessage(cause), 'Check that its sources can be read and its folder written.', cause);
  }
}

/** Puts the names through the reader's own rules, so that we never write what we would refuse. */
function normalise(file: string, inputs: readonly ZipInput[]): ZipInput[] {
  const table = new EntryTable(file);
  const named = inputs.map((input) => {
    if (input.name.includes('\\')) {
      const cause = `the name ${JSON.stringify(input.name)} holds a backslash, which readers take for a separator`;
      throw notWritten(file, cause, 'Rename the file.');
    }
    const entry: ArchiveEntry = {
      name: input.name,
      type: 'directory' in input ? 'directory' : 'linkTarget' in input ? 'link' : 'file',
      mode: undefined,
      size: 0,
      linkTarget: undefined,
      offset: 0,
      storedSize: 0,
      method: storedMethod,
      crc: 0,
    };
    table.add(entry);
    return { input, entry };
  });
  const kept = new Set(table.finish());
  const clash = table.dropped.find(
    ({ name, type }) => type !== 'directory' || (table.get(name)?.type ?? type) !== type,
  );
  if (clash) throw notWritten(file, `two entries are named ${JSON.stringify(clash.name)}`, 'Leave one of them out.');
  return named.filter(({ entry }) => kept.has(entry)).map(({ input, entry }) => ({ ...input, name: entry.name }));
}

function addEntry(zip: ZipFile, entry: ZipInput): void {
  // Zip times are local times, so a local date is the same everywhere. Its UTC field is what would differ.
  const time = { mtime: new Date(1980, 1, 1, 12), forceDosTimestamp: true };
  const mode = (type: number, fallback: number): number => type | ((entry.mode ?? fallback) & 0o7777);
  if ('directory' in entry) {
    zip.addEmptyDirectory(entry.name, { ...time, mode: mode(0o040000, 0o755) });
  } else if ('linkTarget' in entry) {
    zip.addBuffer(Buffer.from(entry.linkTarget), entry.name, { ...time, mode: 0o120777, compress: false });
  } else {
    const stats = 'file' in entry ? statSync(entry.file) : { size: entry.bytes.length, mode: 0 };
    const options = { ...time, size: stats.size, mode: mode(0o100000, stats.mode & 0o100 ? 0o755 : 0o644) };
    // Lazily, so that one file is open and one deflater alive at a time.
    zip.addReadStreamLazy(entry.name, options, (done) => {
      const content: Readable =
        'file' in entry ? createReadStream(entry.file) : Readable.from([Buffer.from(entry.bytes)]);
      content.on('error', (error) => zip.emit('error', error));
      done(null, content);
    });
  }
}

function notWritten(file: string, reason: string, hint: string, cause?: unknown): StowlineError {
  return new StowlineError(
    { code: 'ARCHIVE_NOT_WRITTEN', message: `Cannot write ${file}: ${reason}.`, hint },
    { cause },
  );
}
