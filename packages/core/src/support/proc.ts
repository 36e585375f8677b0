import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { attempt } from './attempt';
import { isWindows } from './paths';

// Paths are relative to /proc. Each answer is empty where the process has ended or is another user's, or there is no /proc.

function inProc<Result>(path: string, read: (file: string) => Result): Result | undefined {
  // Under Wine, that would be the /proc of the Linux beneath it.
  return isWindows ? undefined : attempt(() => read(`/proc/${path}`));
}

export function readProc(path: string, encoding: BufferEncoding = 'latin1'): string {
  return inProc(path, (file) => readFileSync(file, encoding)) ?? '';
}

export function linkInProc(path: string): string {
  return inProc(path, (file) => readlinkSync(file)) ?? '';
}

export function namesInProc(path: string): string[] {
  return inProc(path, (file) => readdirSync(file)) ?? [];
}

export function processIds(): string[] {
  return namesInProc('').filter((name) => /^\d+$/.test(name));
}

export function statusField(pid: number | 'self', name: string): string {
  return new RegExp(`^${name}:\\s*(.*)$`, 'm').exec(readProc(`${pid}/status`))?.[1] ?? '';
}

export interface ProcessStat {
  readonly state: string;
  readonly session: number;
  readonly threads: number;
  /** In clock ticks since the boot. */
  readonly start: string;
}

export function processStat(pid: number | string): ProcessStat | undefined {
  const stat = readProc(`${pid}/stat`);
  if (stat === '') return undefined;
  // The program's name comes before them, and may hold spaces and brackets.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { state: fields[0] ?? '', session: Number(fields[3]), threads: Number(fields[17]), start: fields[19] ?? '' };
}
