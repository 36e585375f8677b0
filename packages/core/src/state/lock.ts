import { closeSync, constants, mkdirSync, openSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { errorCode, StowlineError } from '../support/error';
import { namesIn } from '../support/files';
import { isWindows } from '../support/paths';
import { processStat } from '../support/proc';
import { exclusively, isInUse, patiently } from '../support/rename';
import { newerFormat } from './state-file';

const lockVersion = 1;
const attempts = 5;
/** In place of a birth on Windows, where the holder keeps the file open, and the system closes it when the holder ends. */
const heldOpen = 'open';

export interface LockHolder {
  readonly file: string;
  readonly pid: number;
  /** When the process began, which tells it from a later one with the same pid. */
  readonly birth: string;
  readonly host: string;
}

function startFromPs(pid: number): string | undefined {
  if (isWindows || process.platform === 'linux') return undefined;
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC' };
  return (
    spawnSync('ps', ['-o', 'lstart=', '-p', String(pid)], { env, encoding: 'utf8' }).stdout?.replace(/\W/g, '') ||
    undefined
  );
}

/** `undefined` for a process that has ended; `0` where the system does not say. */
function birthOf(pid: number): string | undefined {
  const stat = processStat(pid);
  if (stat) return stat.state === 'Z' ? undefined : stat.start;
  try {
    process.kill(pid, 0);
    return startFromPs(pid) ?? '0';
  } catch (error) {
    return errorCode(error) === 'EPERM' ? '0' : undefined;
  }
}

function isAlive({ file, pid, birth, host }: LockHolder): boolean {
  if (host !== hostname()) return true;
  if (birth === heldOpen) return isInUse(file);
  const current = birthOf(pid);
  return current !== undefined && (current === birth || current === '0' || birth === '0');
}

function holdersIn(stateDirectory: string): LockHolder[] {
  return namesIn(stateDirectory).flatMap((name) => {
    const [kind, version, pid, birth = '', host = ''] = name.split(',');
    if (kind !== 'lock') return [];
    const file = join(stateDirectory, name);
    if (Number(version) > lockVersion) throw newerFormat(file, Number(version), lockVersion);
    if (!(Number(pid) > 0) || !/^([^%]|%[\dA-F]{2})+$/.test(host)) return [];
    return [{ file, pid: Number(pid), birth, host: decodeURIComponent(host) }];
  });
}

export function liveLockHolder(stateDirectory: string): LockHolder | undefined {
  return holdersIn(stateDirectory).find(isAlive);
}

/**
 * Each contender makes an empty file whose name says who it is, then looks for others. An empty file can be made on a
 * full disk, and a dead holder's file can be removed by anyone without a race. Returns the function that unlocks.
 */
export async function acquireLock(stateDirectory: string): Promise<() => void> {
  // Only the state is private: a target may lie beside it.
  mkdirSync(dirname(stateDirectory), { recursive: true });
  mkdirSync(stateDirectory, { recursive: true, mode: 0o700 });
  const name = [
    'lock',
    lockVersion,
    process.pid,
    isWindows ? heldOpen : birthOf(process.pid),
    encodeURIComponent(hostname()),
  ].join(',');
  const own = join(stateDirectory, name);
  let descriptor: number | undefined;
  const release = (): void => {
    try {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
      rmSync(own, { force: true });
    } catch {
      // It must not hide how the run went. Once this process has ended, the next run removes it.
    }
  };
  for (let attempt = 1; ; attempt++) {
    // The holder may be this very process, when a program drives two runs at once.
    let rival = holdersIn(stateDirectory).find(isAlive);
    if (!rival) {
      if (isWindows) descriptor = patiently(() => openSync(own, constants.O_CREAT | constants.O_RDWR | exclusively));
      else closeSync(openSync(own, 'w', 0o600));
      const others = holdersIn(stateDirectory).filter((holder) => holder.file !== own);
      rival = others.find(isAlive);
      if (!rival) {
        for (const dead of others) rmSync(dead.file, { force: true });
        return release;
      }
      release();
    }
    if (attempt === attempts) throw heldBy(rival);
    // Two that start together see each other and both step back; chance then decides.
    await new Promise((resolve) => setTimeout(resolve, 5 + Math.random() * 40));
  }
}

function heldBy({ pid, host, file }: LockHolder): StowlineError {
  const elsewhere = host === hostname() ? '' : ` If it has died, which cannot be seen from this host, delete ${file}.`;
  return new StowlineError({
    code: 'LOCKED',
    message: `Another run is changing this installation: pid ${pid} on host ${host}.`,
    hint: `Wait for it to end.${elsewhere}`,
  });
}
