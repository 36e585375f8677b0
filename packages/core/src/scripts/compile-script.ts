import { readFileSync } from 'node:fs';
import { readUserText } from '../formats/text';
import { CompiledEntry } from '../support/compiled-cache';
import { toolBuild } from '../support/version';
import type { CompiledScript } from './compiled-script';

/** TypeScript to CommonJS. Only the translation is cached, by the source's hash: a script always runs afresh. */
export async function compileScript(file: string, cacheDirectory: string): Promise<CompiledScript> {
  const source = readUserText(readFileSync(file), file);
  const entry = new CompiledEntry(cacheDirectory, `${toolBuild}\n${source}`);
  const cached = entry.read();
  if (cached) return JSON.parse(cached.toString());
  const compiled = (await import('./translate-script')).translateScript(source, file);
  entry.write(() => JSON.stringify(compiled));
  return compiled;
}
