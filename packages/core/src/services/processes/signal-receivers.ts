import { constants } from 'node:os';
import { readProc, statusField } from '../../support/proc';
import { type ProcessEntry, processesLedBy } from './process-table';

const shellName = /^(a|ba|da|k|z)?sh$/;

function isIn(mask: 'SigCgt' | 'SigIgn', pid: number, signal: string): boolean {
  const bit = BigInt(constants.signals[signal as NodeJS.Signals] - 1);
  return Boolean((BigInt(`0x0${statusField(pid, mask)}`) >> bit) & 1n);
}

/** A script has its own name as the process's, and its interpreter first among the arguments. */
function isShell(pid: number): boolean {
  const [program = ''] = readProc(`${pid}/cmdline`).split('\0');
  return shellName.test(program.slice(program.lastIndexOf('/') + 1));
}

function childrenOf(pid: number, session: readonly ProcessEntry[]): number[] {
  return session.map((entry) => entry.pid).filter((child) => statusField(child, 'PPid') === String(pid));
}

/** Whether the program computes or waits for a disk. Its workers do not count, as requests keep them busy. */
export function isBusy(leader: number): boolean {
  const isAtWork = (pid: number): boolean =>
    /^[RD]/.test(statusField(pid, 'State')) || (isShell(pid) && childrenOf(pid, processesLedBy(leader)).some(isAtWork));
  return isAtWork(leader);
}

/**
 * The processes that a signal for this program is meant for. A shell that only waits for the program would die of it
 * and pass nothing on, and so would a `tee` beside the program.
 */
export function receiversOf(leader: number, signal: string): number[] {
  const session = processesLedBy(leader);
  const beneath = (pid: number): number[] => {
    if (!isShell(pid) || isIn('SigCgt', pid, signal)) return [pid];
    return childrenOf(pid, session).flatMap(beneath);
  };
  const programs = beneath(leader).filter((pid) => !isIn('SigIgn', pid, signal));
  // One that waits for signals in `sigwait` shows no handler.
  return programs.length === 1 ? programs : programs.filter((pid) => isIn('SigCgt', pid, signal));
}
