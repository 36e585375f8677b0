import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { indexFile, type StateLocation } from '../state/index-file';
import { namesIn, realPathOf } from '../support/files';
import { sha256 } from '../support/hash';
import { commonHome } from '../support/own-home';
import { writeAtomically } from '../support/write-atomically';
import type { Session } from './session';

const version = 1;

/** Beside the cache, and not in a target, which holds nothing but what is deployed. */
function registerOf({ cacheDirectory }: Session): string {
  return join(commonHome(dirname(cacheDirectory)), 'installations');
}

function entryOf(session: Session): string {
  return join(registerOf(session), `${sha256(realPathOf(session.site.stateDirectory)).slice(0, 32)}.json`);
}

/** Lets this account's other installations see which files this one claims. */
export function registerInstallation(session: Session): void {
  const { installationDirectory, stateDirectory } = session.site;
  try {
    mkdirSync(registerOf(session), { recursive: true, mode: 0o700 });
    writeAtomically(entryOf(session), JSON.stringify({ version, installationDirectory, stateDirectory }));
  } catch {
    // An account without a home still deploys.
  }
}

/** Forgets those whose state is gone. */
export function otherInstallations(session: Session): StateLocation[] {
  const [register, own] = [registerOf(session), entryOf(session)];
  const read = (file: string): StateLocation[] => {
    try {
      const entry = JSON.parse(readFileSync(file, 'utf8'));
      if (entry.version !== version) return [];
      if (existsSync(indexFile(entry))) return [entry];
      rmSync(file);
    } catch {
      // Only a warning depends on it.
    }
    return [];
  };
  const files = existsSync(register) ? namesIn(register).map((name) => join(register, name)) : [];
  return files.filter((file) => file !== own && file.endsWith('.json')).flatMap(read);
}
