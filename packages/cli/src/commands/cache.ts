import { pruneCache } from '@stowline/core/resolve/entry';
import { cacheDirectory } from '@stowline/core/support/entry';
import type { Invocation } from '../command';
import { counted } from '../output/words';

function amount(files: number, bytes: number): string {
  return `${counted(files, 'file')} (${(bytes / 1e6).toFixed(1)} MB)`;
}

/** `deploy cache prune` */
export async function run({ flags, terminal }: Invocation<{ days?: number; all?: boolean }>): Promise<void> {
  const directory = cacheDirectory();
  const result = pruneCache(directory, flags.all ? 0 : (flags.days ?? 30));
  const { removedFiles, removedBytes, keptFiles, keptBytes } = result;
  terminal.result(
    () => ({ directory, ...result }),
    () => `Removed ${amount(removedFiles, removedBytes)} from ${directory}; kept ${amount(keptFiles, keptBytes)}.`,
  );
}
