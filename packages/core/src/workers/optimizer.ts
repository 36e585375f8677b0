// Node 20 compiles a function to machine code after so few calls that a run spends a fifth of its processor time on
// that, which the threads could use. Later releases wait longer by themselves, and have no such setting.
const isEager = process.version.startsWith('v20.');
const usual = '--interrupt-budget=67584 --incremental-marking-task';
const patient = '--interrupt-budget=1000000';
/** V8 also collects all garbage as soon as the event loop turns, which in a short run is just before its end. */
const withoutEarlyCollection = '--no-incremental-marking-task';
let mayBePatient = false;

function setFlags(flags: string): void {
  if (isEager) process.getBuiltinModule('node:v8').setFlagsFromString(flags);
}

/** For the whole process, whichever thread calls it. */
export function makeOptimizerPatient({ hasSmallHeap }: { hasSmallHeap: boolean }): void {
  mayBePatient = true;
  setFlags(hasSmallHeap ? `${patient} ${withoutEarlyCollection}` : patient);
}

/** V8 takes cached code only under the settings that it was made with: that of a thread that boots, and our own. */
export function resetOptimizer({ hadThreads }: { hadThreads: boolean }): void {
  if (mayBePatient || hadThreads) setFlags(usual);
  mayBePatient = false;
}
