import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readUserText } from '../formats/text';
import { replacePrivate } from '../support/files';
import { sha256 } from '../support/hash';
import { toolVersion } from '../support/version';

export interface ScriptImport {
  readonly specifier: string;
  readonly line: number;
  /** An `import` statement, as opposed to a call that the script may never reach. */
  readonly isStatic: boolean;
}

export interface CompiledScript {
  readonly code: string;
  /** What it needs before it runs. The targets of `import()` are loaded when they are reached. */
  readonly imports: readonly ScriptImport[];
}

const cacheFormat = 2;

/** A cached translation opens with its own hash, so that a damaged one is made again. */
function readCached(file: string): CompiledScript | undefined {
  try {
    const text = readFileSync(file, 'utf8');
    const json = text.slice(64);
    return text.startsWith(sha256(json)) ? JSON.parse(json) : undefined;
  } catch {
    return undefined;
  }
}

/** TypeScript to CommonJS. Only the translation is cached, by the source's hash: a script always runs afresh. */
export async function compileScript(file: string, cacheDirectory: string): Promise<CompiledScript> {
  const source = readUserText(readFileSync(file), file);
  const directory = join(cacheDirectory, 'compiled');
  const cacheFile = join(directory, sha256(`${toolVersion} ${cacheFormat}\n${source}`));
  const cached = readCached(cacheFile);
  if (cached !== undefined) return cached;
  const compiled = (await import('./translate-script')).translateScript(source, file);
  const json = JSON.stringify(compiled);
  try {
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    replacePrivate(cacheFile, [sha256(json), json], false);
  } catch {
    // A service account often has no home to write to; it only loses time.
  }
  return compiled;
}
