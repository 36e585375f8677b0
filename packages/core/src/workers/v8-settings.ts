// Node 20 tunes V8 for programs that run for long. It compiles a function to machine code after so few calls that a run
// spends a fifth of its processor time on that, and collects all garbage early, whenever the event loop turns. The
// threads can use that time. Later releases have other settings, and are left as they are.
const isTunable = process.version.startsWith('v20.');
const usual = '--interrupt-budget=67584 --incremental-marking-task';
const patient = '--interrupt-budget=1000000 --no-incremental-marking-task';
let mayBePatient = false;

function setFlags(flags: string): void {
  if (isTunable) process.getBuiltinModule('node:v8').setFlagsFromString(flags);
}

/** For the whole process, whichever thread calls it. */
export function makeV8Patient(): void {
  mayBePatient = true;
  setFlags(patient);
}

/** V8 takes cached code only under the settings that it was made with: that of a thread that boots, and our own. */
export function resetV8({ hadThreads }: { hadThreads: boolean }): void {
  if (mayBePatient || hadThreads) setFlags(usual);
  mayBePatient = false;
}
