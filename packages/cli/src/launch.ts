#!/usr/bin/env node
import { isAscii } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
// Runs the command from V8's code cache: parsing and compiling it would otherwise be half of a small run's time.
// Node has this built in only from version 22.
import { CompiledEntry, cacheDirectory } from '@stowline/core/support/entry';

/** The hash of the command's code, set by the build. V8 itself compares only the length. */
declare const COMMAND_HASH: string;

const filename = join(__dirname, 'command.js');
// The cache holds the functions that a run has called, so each command gets its own.
const command = process.argv.slice(2).find((word) => /^[a-z]+$/.test(word));
const entry = new CompiledEntry(cacheDirectory(), `${COMMAND_HASH} ${process.version} ${process.arch} ${command}`);
const cachedData = entry.read();
const bytes = readFileSync(filename);
// Node keeps a large Latin-1 string outside the heap, and need not decode it.
const script = new Script(bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8'), { filename, cachedData });
if ((!cachedData || script.cachedDataRejected) && entry.isWritable) {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  // A long run would otherwise drop the code of its own start before that is stored.
  setFlagsFromString('--no-flush-bytecode');
  process.once('exit', (exitCode) => {
    // The next run takes the cache only under its own settings, which are V8's defaults.
    setFlagsFromString('--flush-bytecode --heap-growing-percent=0');
    if (exitCode === 0) entry.write(() => script.createCachedData());
  });
}
// The command asks for Node's own modules some hundred times, and `require` takes a long way to each.
const builtIn = new Map<string, unknown>();
function requireQuickly(name: string): unknown {
  if (!name.startsWith('node:')) return require(name);
  if (!builtIn.has(name)) builtIn.set(name, require(name));
  return builtIn.get(name);
}
script.runInThisContext()(requireQuickly, filename, __dirname);
