import { spawn } from 'node:child_process';
import { renameSync, rmSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { lstatIfPresent, unlessMissing } from '../../support/files';
import type { ExecutableSpec } from '../specs';
import { preludeOf } from './invocation';
import type { ProcessRecord } from './process-record';
import { findProcess, isAlive, sendSignal } from './process-table';
import { trustedPath } from './trusted-path';

export const logsKept = 5;
const defaultLogSize = 10 * 2 ** 20;

/**
 * A program writes straight to its log, so that nothing between the two can block it or break its pipe. It keeps the
 * file open, so the head is copied and then cut out, which loses no byte. Where the file system cannot do that, the
 * file is emptied. The log is reached by its descriptor and the copy is made with -C, so no planted link is followed.
 */
const watcher = `pid=$1 name=./$2 most=$3 log=/proc/$$/fd/3
umask 077; set -C
while sleep 2; read -r stat <"/proc/$pid/stat"; do
  case $stat in *') Z '*) exit; esac
  size=$(wc -c <"$log") && [ "$size" -gt "$most" ] || continue
  trap '' TERM
  cut=$(((size - 1) / 4096 * 4096))
  rm -f "$name.0"
  if { head -c "$cut" "$log" && { fallocate -c -o 0 -l "$cut" "$log" ||
      { tail -c "+$((cut + 1))" "$log" && true >|"$log"; }; }; } >"$name.0"; then
    n=${logsKept}
    while [ "$n" -gt 0 ]; do mv -fT "$name.$((n - 1))" "$name.$n"; n=$((n - 1)); done
  fi
  rm -f "$name.0"
  trap - TERM
done`;

export function limitOf({ logSize = defaultLogSize }: Pick<ExecutableSpec, 'logSize'>): number {
  return logSize || Number.POSITIVE_INFINITY;
}

/** For the log of a program that is not running. */
export function rotateLog(file: string, spec: Pick<ExecutableSpec, 'logSize'>): void {
  const real = trustedPath(file);
  const stats = lstatIfPresent(real);
  if (!stats?.isFile() || stats.size <= limitOf(spec)) return;
  rmSync(`${real}.${logsKept}`, { force: true });
  for (let number = logsKept; number > 0; number--)
    unlessMissing(() => renameSync(number === 1 ? real : `${real}.${number - 1}`, `${real}.${number}`));
}

/** Rotates the log for as long as the process lives. */
export function watchLog(file: string, log: number, pid: number, spec: ExecutableSpec): ProcessRecord['logWatcher'] {
  const real = trustedPath(file);
  if (process.platform !== 'linux' || spec.logSize === false || !lstatIfPresent(real)?.isFile()) return undefined;
  const words = ['/bin/sh', '-c', 'eval "$SCRIPT"', 'stowline-log', String(pid), basename(real), String(limitOf(spec))];
  const [program = '', ...args] = [...preludeOf({ outlives: true }), ...words];
  const child = spawn(program, args, {
    cwd: dirname(real),
    env: { PATH: process.env.PATH, SCRIPT: watcher },
    stdio: ['ignore', 'ignore', 'ignore', log],
    detached: true,
  });
  child.on('error', () => {}).unref();
  const entry = child.pid === undefined ? undefined : findProcess(child.pid);
  return entry && { pid: entry.pid, birth: entry.birth };
}

/** It would end by itself, but until then it keeps the log's file system busy. */
export function endLogWatcher({ logWatcher }: ProcessRecord): void {
  if (logWatcher && isAlive(logWatcher)) sendSignal(-logWatcher.pid, 'SIGTERM');
}
