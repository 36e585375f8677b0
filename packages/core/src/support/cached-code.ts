// Parsing and compiling the tool would be half of a small run's time. Node has a cache for that only from version 22.
import { isAscii } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { cacheDirectory } from './cache-directory';
import { CompiledEntry } from './compiled-cache';

export interface Code {
  readonly filename: string;
  readonly text: string;
  /** Stands for the text, of which V8 itself compares only the length. */
  readonly key: string;
}

/**
 * Evaluates an expression, from V8's code cache. Without one, `onMiss` is called, and the cache is stored when the process
 * has succeeded.
 */
export function evaluateCached({ filename, text, key }: Code, directory: string, onMiss?: () => void): unknown {
  const entry = new CompiledEntry(directory, `${key} ${process.version} ${process.arch}`);
  const cachedData = entry.read();
  const script = new Script(text, { filename, cachedData });
  if ((!cachedData || script.cachedDataRejected) && entry.isWritable) {
    onMiss?.();
    process.once('exit', (exitCode) => exitCode === 0 && entry.write(() => script.createCachedData()));
  }
  return script.runInThisContext();
}

/** A long run would otherwise drop the code of its own start before that is stored. */
function keepBytecode(): void {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  setFlagsFromString('--no-flush-bytecode');
  // The next run takes the cache only under its own settings, which are V8's defaults.
  process.once('exit', () => setFlagsFromString('--flush-bytecode --heap-growing-percent=0'));
}

/** Returns what starts the tool's `command.js` on `process.argv`, each time with modules of its own. */
export function loadCommand(toolDirectory: string, sha256: string, load: (name: string) => unknown): () => void {
  const filename = join(toolDirectory, 'command.js');
  const bytes = readFileSync(filename);
  // Node keeps a large Latin-1 string outside the heap, and need not decode it.
  const text = bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');
  // The cache holds the functions that a run has called, so each command gets its own.
  const command = process.argv.slice(2).find((word) => /^[a-z]+$/.test(word));
  const main = evaluateCached({ filename, text, key: `${sha256} ${command}` }, cacheDirectory(), keepBytecode);
  // The command asks for Node's own modules some hundred times, and `require` takes a long way to each.
  const builtIn = new Map<string, unknown>();
  const loadQuickly = (name: string): unknown => {
    if (!name.startsWith('node:')) return load(name);
    if (!builtIn.has(name)) builtIn.set(name, process.getBuiltinModule(name));
    return builtIn.get(name);
  };
  return () => (main as (...values: unknown[]) => void)(loadQuickly, filename, toolDirectory);
}
