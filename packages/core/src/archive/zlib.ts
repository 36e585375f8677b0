let loaded: typeof import('node:zlib') | undefined;

/** Loaded on demand: every run has the code that reads archives, and many read none. */
export function zlib(): typeof import('node:zlib') {
  loaded ??= process.getBuiltinModule('node:zlib');
  return loaded;
}
