import { constants } from 'node:os';
import { processesLedBy, readProc } from './process-table';

const shellName = /^(a|ba|da|k|z)?sh$/;

function fieldOf(pid: number, name: string): string {
  return new RegExp(`^${name}:\\s*(.*)$`, 'm').exec(readProc(`${pid}/status`))?.[1] ?? '';
}

function isIn(mask: 'SigCgt' | 'SigIgn', pid: number, signal: string): boolean {
  const bit = BigInt(constants.signals[signal as NodeJS.Signals] - 1);
  return Boolean((BigInt(`0x0${fieldOf(pid, mask)}`) >> bit) & 1n);
}

/** A script has its own name as the process's, and its interpreter first among the arguments. */
function isShell(pid: number): boolean {
  const [program = ''] = readProc(`${pid}/cmdline`).split('\0');
  return shellName.test(program.slice(program.lastIndexOf('/') + 1));
}

/**
 * The processes that a signal for this program is meant for. A shell that only waits for the program would die of it
 * and pass nothing on, and so would a `tee` beside the program.
 */
export function receiversOf(leader: number, signal: string): number[] {
  const session = processesLedBy(leader).map(({ pid }) => pid);
  const beneath = (pid: number): number[] => {
    if (!isShell(pid) || isIn('SigCgt', pid, signal)) return [pid];
    return session.filter((child) => fieldOf(child, 'PPid') === String(pid)).flatMap(beneath);
  };
  const programs = beneath(leader).filter((pid) => !isIn('SigIgn', pid, signal));
  // One that waits for signals in `sigwait` shows no handler.
  return programs.length === 1 ? programs : programs.filter((pid) => isIn('SigCgt', pid, signal));
}
