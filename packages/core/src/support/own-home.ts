import { homedir } from 'node:os';
import { join } from 'node:path';

const key = Symbol.for('stowline.hasOwnHome');

/** On the global object, as a release's starter and the command are separate bundles. */
const holder = globalThis as { [key]?: true };

/** A rollout or Ansible gives each installation a `STOWLINE_HOME` that no other has. */
export function noteOwnHome(): void {
  holder[key] = true;
}

/** Where this account's installations meet, given the home of this one. */
export function commonHome(home: string): string {
  try {
    return holder[key] ? join(homedir(), '.stowline') : home;
  } catch {
    // An account without a home has no neighbours to find.
    return home;
  }
}
