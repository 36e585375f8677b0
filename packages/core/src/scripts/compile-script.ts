import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readUserText } from '../formats/text';
import { errorMessage, StowlineError } from '../support/error';
import { replacePrivate } from '../support/files';
import { sha256 } from '../support/hash';
import { toolVersion } from '../support/version';

async function transform(source: string, file: string): Promise<string> {
  const sucrase = await import('sucrase');
  try {
    // Sucrase keeps each statement on its line, so stack traces need no source map.
    const { code } = sucrase.transform(source, { transforms: ['typescript', 'imports'], disableESTransforms: true });
    return code.replace(/^#!.*/, '').replace(/(?<![\w$.'"`])import\.meta\b/g, '__importMeta');
  } catch (error) {
    const line = (error as { loc?: { line: number } }).loc?.line ?? 1;
    throw new StowlineError({
      code: 'SCRIPT_SYNTAX',
      message: `The script is not valid TypeScript: ${errorMessage(error).replace(/ \(\d+:\d+\)$/, '')}`,
      hint: 'Mend the syntax at this line, or look for an unclosed bracket or quote above it.',
      location: `${file}:${line}`,
    });
  }
}

/** A cached translation opens with its own hash, so that a damaged one is made again. */
function readCached(file: string): string | undefined {
  try {
    const text = readFileSync(file, 'utf8');
    const code = text.slice(64);
    return text.startsWith(sha256(code)) ? code : undefined;
  } catch {
    return undefined;
  }
}

/** TypeScript to CommonJS. Only the translation is cached, by the source's hash: a script always runs afresh. */
export async function compileScript(file: string, cacheDirectory: string): Promise<string> {
  const source = readUserText(readFileSync(file), file);
  const directory = join(cacheDirectory, 'compiled');
  const cacheFile = join(directory, sha256(`${toolVersion}\n${source}`));
  const cached = readCached(cacheFile);
  if (cached !== undefined) return cached;
  const code = await transform(source, file);
  try {
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    replacePrivate(cacheFile, [sha256(code), code], false);
  } catch {
    // A service account often has no home to write to; it only loses time.
  }
  return code;
}
