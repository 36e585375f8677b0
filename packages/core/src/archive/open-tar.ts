import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { errorMessage, isStowlineError, StowlineError } from '../support/error';
import { sha256 } from '../support/hash';
import { rename } from '../support/rename';
import { pastLimit } from './archive-errors';
import type { ArchiveFile } from './entry';
import { formatListing, readListing, type SpoolListing } from './spool-listing';
import { spoolName, spoolPattern } from './spool-name';
import { SpoolOutput } from './spool-output';
import type { TarSource } from './unpack-tar';

const day = 24 * 60 * 60 * 1000;
const unusedSpoolLifetime = 30 * day;

/** A tar has no directory and no random access, so it is unpacked once into a spool that has both. */
export async function openTar(
  source: TarSource,
  cacheDirectory: string,
): Promise<ArchiveFile & Pick<SpoolListing, 'entries' | 'doubts'>> {
  const { file, limits } = source;
  const now = Date.now();
  const stats = fs.fstatSync(source.window.descriptor, { bigint: true });
  const key = digest(resolve(source.path));
  // A second change in the same tick would leave the stamp as it is, so this spool gets a name that nobody asks for.
  const stamp = isSettled(stats, now) ? stampOf(stats) : randomBytes(16).toString('hex');
  const spool = join(cacheDirectory, 'tar', spoolName(key, stamp));

  let listing = readListing(spool);
  if (listing) {
    if (listing.count > limits.archiveEntries) throw pastLimit(file, 'archiveEntries', limits.archiveEntries);
    if (listing.bytes > limits.archiveBytes) throw pastLimit(file, 'archiveBytes', limits.archiveBytes);
    markUsed(spool, now);
  } else {
    prune(dirname(spool), key, now);
    listing = await writeSpool(source, stampOf(stats), spool);
  }
  return { file, dataFile: spool, format: 'tar', entries: listing.entries, doubts: listing.doubts };
}

function digest(text: string): string {
  return sha256(text).slice(0, 32);
}

function stampOf({ size, mtimeNs, ctimeNs, ino }: fs.BigIntStats): string {
  return digest(`${size} ${mtimeNs} ${ctimeNs} ${ino}`);
}

/** File times advance in ticks of up to 16 ms, or of 2 s on file systems that keep no fractions. */
function isSettled({ ctimeMs, ctimeNs }: fs.BigIntStats, now: number): boolean {
  return now - Number(ctimeMs) > (ctimeNs % 1_000_000_000n === 0n ? 2000 : 20);
}

async function writeSpool(source: TarSource, stamp: string, spool: string): Promise<SpoolListing> {
  const { unpackTar } = await import('./unpack-tar');
  const temporary = `${spool}.${randomBytes(8).toString('hex')}.tmp`;
  let output: SpoolOutput | undefined;
  try {
    fs.mkdirSync(dirname(spool), { recursive: true, mode: 0o700 });
    output = new SpoolOutput(temporary);
    const listing = await unpackTar(source, output);
    if (stampOf(fs.fstatSync(source.window.descriptor, { bigint: true })) !== stamp) {
      throw new StowlineError({
        code: 'ARCHIVE_CHANGED',
        message: `${source.file} changed while it was being read.`,
        hint: 'Wait until whatever writes it has finished, and run the command again.',
      });
    }
    output.add(formatListing(listing, listing.spoolBytes), listing.spoolBytes);
    await output.catchUp(0);
    // No flush: after a power cut the checksums reject what was lost.
    rename(temporary, spool);
    return listing;
  } catch (cause) {
    if (output) fs.rmSync(temporary, { force: true });
    if (isStowlineError(cause)) throw cause;
    throw new StowlineError(
      {
        code: 'ARCHIVE_CACHE_UNWRITABLE',
        message: `Cannot unpack ${source.file} into ${dirname(spool)}: ${errorMessage(cause)}.`,
        hint: 'Make that folder writable and free some space there, or move the cache with STOWLINE_HOME.',
      },
      { cause },
    );
  } finally {
    await output?.close();
  }
}

function markUsed(spool: string, now: number): void {
  tidy(() => {
    if (now - fs.statSync(spool).mtimeMs > 60_000) fs.utimesSync(spool, new Date(now), new Date(now));
  });
}

/** Earlier spools of the same archive get an hour, as a run that started before the change may still read them. */
function prune(directory: string, key: string, now: number): void {
  tidy(() => {
    for (const name of fs.readdirSync(directory)) {
      const match = spoolPattern.exec(name);
      if (!match) continue;
      const lifetime = match[1] === key || match[2] ? day / 24 : unusedSpoolLifetime;
      const path = join(directory, name);
      tidy(() => {
        if (now - fs.statSync(path).mtimeMs > lifetime) fs.unlinkSync(path);
      });
    }
  });
}

function tidy(action: () => void): void {
  try {
    action();
  } catch {
    // Housekeeping never fails a run: the cache may be new or read-only, or another run may have been faster.
  }
}
