import { execFile } from 'node:child_process';
import { join } from 'node:path';

export interface Answer {
  /** Missing if it could not be run, or did not end. */
  readonly exitCode: number | undefined;
  readonly text: string;
}

const secondsToAnswer = 60;
const drainMs = 500;

/** By its whole path, as Windows looks for a bare name in the working directory first. */
export function systemProgram(name: string): string {
  return join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', name);
}

/** What these print is in the system's language and code page, so only its numbers can be relied on. */
export function askSystem(name: string, ...args: string[]): Promise<Answer> {
  const options = { windowsHide: true, timeout: secondsToAnswer * 1000, maxBuffer: 1 << 26 };
  return new Promise((resolve) => {
    const child = execFile(systemProgram(name), args, options, (error, stdout, stderr) => {
      const exitCode = error ? (typeof error.code === 'number' ? error.code : undefined) : 0;
      // Some write UTF-16.
      resolve({ exitCode, text: (stdout + stderr).replaceAll('\0', '') });
    });
    // A helper that the system starts for it may hold the pipes open for ever.
    child.once('exit', () => {
      for (const stream of [child.stdout, child.stderr]) setTimeout(() => stream?.destroy(), drainMs).unref();
    });
    // wmic and PowerShell wait for the end of their input.
    child.stdin?.on('error', () => {}).end();
  });
}
