import { execFile } from 'node:child_process';
import type { FleetHost } from '../../api/fleet';
import { StowlineError } from '../../support/error';
import { sshArguments } from './ssh-arguments';
import type { Greeting, NoNode } from './start-node';

export function hostIsWindows(leaveOut = "Leave it out with --limit '!<name>'."): StowlineError {
  const message = 'It is a Windows host, and a fleet reaches only POSIX systems.';
  const hint = `Make a bundle with 'deploy bundle', unpack it there and run its deploy.cmd. ${leaveOut}`;
  return new StowlineError({ code: 'HOST_IS_WINDOWS', message, hint });
}

/** For a host whose login shell is that of Cygwin or of Git for Windows. */
export function greetsAsWindows(first: Greeting | NoNode): boolean {
  return 'node' in first ? first.os === 'win32' : /^(CYGWIN|MINGW|MSYS|Windows)/i.test(first.system);
}

/** cmd.exe and PowerShell complain in the system's language, so a second login asks for a variable that each expands. */
export function hasWindowsShell(host: FleetHost, cwd: string, timeoutSeconds: number): Promise<boolean> {
  const options = { cwd, timeout: timeoutSeconds * 1000, windowsHide: true };
  return new Promise((done) => {
    execFile('ssh', sshArguments(host, 'echo %OS% $env:OS'), options, (_, stdout) =>
      done(/^Windows_NT\b/m.test(stdout)),
    ).stdin?.end();
  });
}
