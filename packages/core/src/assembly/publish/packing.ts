import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { writeZip, type ZipInput } from '../../archive/write-zip';
import { firstFew } from '../../support/first-few';
import { throwIfInterrupted } from '../../support/interruption';
import { warnOfLostExecuteBits } from '../../support/portable-modes';
import type { BuildContext } from '../build-context';

/** The making of one module's files. */
export interface Packing {
  /** The definition, in whose folder relative paths start. */
  readonly file: string;
  readonly scratch: string;
  /** The folder that is published to, which must not get into its own archives. */
  readonly repository: string | undefined;
  readonly context: BuildContext;
}

export async function packZip(entries: readonly ZipInput[], { scratch, context }: Packing): Promise<string> {
  throwIfInterrupted(context.signal);
  const zip = join(scratch, `${randomUUID()}.zip`);
  await writeZip(zip, entries);
  const isPrivate = (file: string): boolean => (statSync(file).mode & 0o044) === 0;
  const hidden = entries.flatMap((entry) => ('file' in entry && isPrivate(entry.file) ? entry.file : []));
  // Under umask 077 every file is private, this zip too, and that says nothing about any of them.
  if (hidden.length > 0 && !isPrivate(zip)) {
    context.reporter.warn(
      `Only its owner may read ${firstFew(hidden, 1)}, but anyone may once it is deployed. Set the mode in the script.`,
    );
  }
  warnOfLostExecuteBits(
    entries.flatMap((entry) => ('file' in entry ? entry.file : [])),
    context.reporter,
  );
  return zip;
}
