import { homedir } from 'node:os';
import { resolve } from 'node:path';

/** Expands a leading `~/`, on the machine where the path is used. */
export function installationPath(written: string): string {
  return written.startsWith('~/') ? resolve(homedir(), `./${written.slice(2)}`) : resolve(written);
}
