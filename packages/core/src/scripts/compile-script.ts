import { readFileSync } from 'node:fs';
import { readUserText } from '../formats/text';
import { CompiledEntry } from '../support/compiled-cache';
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

/** TypeScript to CommonJS. Only the translation is cached, by the source's hash: a script always runs afresh. */
export async function compileScript(file: string, cacheDirectory: string): Promise<CompiledScript> {
  const source = readUserText(readFileSync(file), file);
  const entry = new CompiledEntry(cacheDirectory, `${toolVersion} ${cacheFormat}\n${source}`);
  const cached = entry.read();
  if (cached) return JSON.parse(cached.toString());
  const compiled = (await import('./translate-script')).translateScript(source, file);
  entry.write(() => JSON.stringify(compiled));
  return compiled;
}
