import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readProc } from '../../support/proc';
import type { RuntimeContext } from './launch';
import { isLingering, lingerAdvice, userBusEnvironment } from './user-manager';
import { waitUntil } from './waiting';

const secondsToMove = 10;

function unitsOf(pid: number | 'self'): string[] {
  const path = /^\d+:(?:name=systemd)?:(.*)$/m.exec(readProc(`${pid}/cgroup`))?.[1] ?? '';
  return path.split('/').filter((name) => /\.(service|scope)$/.test(name));
}

/** The systemd service in which this runs. When it ends, systemd kills all that it has started, detached or not. */
export function callerUnit(): string | undefined {
  const unit = existsSync('/run/systemd/system') ? unitsOf('self').at(-1) : undefined;
  return unit?.endsWith('.service') ? unit : undefined;
}

function run(program: string, args: readonly string[]): string | undefined {
  const env = { ...process.env, ...userBusEnvironment() };
  const { status, stdout } = spawnSync(program, args, { env, encoding: 'utf8', timeout: secondsToMove * 1000 });
  return status === 0 ? stdout.trim() : undefined;
}

/** As `systemd-run --scope` does, which cannot take processes that exist, and may expand a `$` in a command. */
function startScope(manager: string, scope: string, name: string, pids: readonly number[]): boolean {
  const method = ['org.freedesktop.systemd1', '/org/freedesktop/systemd1', 'org.freedesktop.systemd1.Manager'];
  const properties = [
    ['PIDs', 'au', String(pids.length), ...pids.map(String)],
    ['Description', 's', `Stowline executable ${name}`],
    ['CollectMode', 's', 'inactive-or-failed'],
  ];
  const values = [scope, 'fail', String(properties.length), ...properties.flat(), '0'];
  const call = ['call', ...method, 'StartTransientUnit', 'ssa(sv)a(sa(sv))', ...values];
  return run('busctl', [manager, '--allow-interactive-authorization=no', ...call]) !== undefined;
}

function sparesLeftovers(unit: string): boolean {
  const manager = unitsOf('self').length > 1 ? '--user' : '--system';
  return ['process', 'none'].includes(run('systemctl', [manager, 'show', '--value', '-p', 'KillMode', unit]) ?? '');
}

/** Moves processes that have not started any yet into a scope of their own, or warns of what will become of them. */
export async function leaveCallerUnit(
  pids: readonly number[],
  name: string,
  { reporter, signal }: Pick<RuntimeContext, 'reporter' | 'signal'>,
): Promise<void> {
  const unit = callerUnit();
  const isRoot = process.getuid?.() === 0;
  if (!unit || (!isRoot && sparesLeftovers(unit))) return;
  const scope = `stowline-${randomUUID()}.scope`;
  const hasMoved =
    startScope(isRoot ? '--system' : '--user', scope, name, pids) &&
    (await waitUntil(() => unitsOf(pids[0] ?? 0).includes(scope), secondsToMove, signal).catch(() => false));
  const otherwise = 'declare it as a systemd service';
  if (!hasMoved) {
    const advice = isRoot ? 'Install D-Bus' : lingerAdvice().slice(0, -1);
    reporter.warn(`${name} will be killed when ${unit} ends, in which this command runs. ${advice}, or ${otherwise}.`);
  } else if (!isRoot && !isLingering()) {
    reporter.warn(`${name} will be killed when its user logs out. ${lingerAdvice()}`);
  }
}
