/** Shared between a pool and its threads, which heed it between two pieces of work. */
export type HaltFlag = Int32Array;

let ownFlag: HaltFlag | undefined;

export function newHaltFlag(): HaltFlag {
  return new Int32Array(new SharedArrayBuffer(4));
}

export function raise(flag: HaltFlag): void {
  Atomics.store(flag, 0, 1);
}

/** Called once by a worker thread. The main thread has no flag. */
export function heed(flag: HaltFlag): void {
  ownFlag = flag;
}

export function throwIfHalted(): void {
  if (ownFlag && Atomics.load(ownFlag, 0) !== 0) throw new Error('A worker thread has stopped.');
}
