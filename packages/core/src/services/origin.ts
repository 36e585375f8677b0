import { existsSync } from 'node:fs';
import type { Site } from '../api/resource-type';

const prefix = 'state:';

/** Names an installation. The prefix keeps it from being rewritten, as paths are, when the state is copied. */
export function originOf({ stateDirectory }: Site): string {
  return prefix + stateDirectory;
}

/** The state that this was copied from, if it was. An installation that has only been moved is still itself. */
export function copiedFrom({ origin }: { readonly origin: string }, site: Site): string | undefined {
  const directory = origin.slice(prefix.length);
  return directory !== site.stateDirectory && existsSync(directory) ? directory : undefined;
}
