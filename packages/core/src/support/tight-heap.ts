/** Below this many paths, the heap's spare room is too small to matter. */
export const pathsForTightHeap = 100_000;

let isTight = false;

/**
 * V8 lets the heap grow to several times what is in use before it collects again. That is quick, but with half a million
 * paths it is hundreds of megabytes, on a server that has other work. This trades them for more frequent collections.
 */
export function keepHeapTight(): void {
  if (isTight) return;
  isTight = true;
  process.getBuiltinModule('node:v8').setFlagsFromString('--heap-growing-percent=5');
}
