// Node 20 compiles a function to machine code after so few calls that a run spends a fifth of its processor time on
// that, which the threads could use. Later releases wait longer by themselves, and have no such setting.
const isEager = process.version.startsWith('v20.');
const budgets = { usual: 67_584, patient: 1_000_000 };
let mayBePatient = false;

function setBudget(budget: number): void {
  if (isEager) process.getBuiltinModule('node:v8').setFlagsFromString(`--interrupt-budget=${budget}`);
}

/** For the whole process, whichever thread calls it. */
export function makeOptimizerPatient(): void {
  mayBePatient = true;
  setBudget(budgets.patient);
}

/** V8 takes cached code only under the settings that it was made with: that of a thread that boots, and our own. */
export function resetOptimizer({ hadThreads }: { hadThreads: boolean }): void {
  if (mayBePatient || hadThreads) setBudget(budgets.usual);
  mayBePatient = false;
}
