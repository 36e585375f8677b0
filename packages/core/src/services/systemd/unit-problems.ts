import { StowlineError } from '../../support/error';
import { printablePath } from '../../support/paths';
import { quoteForShell } from '../postinstall/quoting';
import type { Unit, UnitStatus } from './unit';

export const deniedOutput = /access denied|authentication required|^sudo: /i;

export const rightsAdvice = "With root, or with 'sudo: true' on the executable, a run does all this itself.";

/** A path that can be pasted into a shell. */
export function pastable(path: string): string {
  return /^[\w@./+-]+$/.test(path) ? path : printablePath(quoteForShell(path));
}

export type ManualStep = readonly [who: 'root' | 'this user', line: string];

export function listSteps(steps: readonly ManualStep[]): string {
  return steps.map(([who, line]) => `\n  as ${who}: ${line}`).join('');
}

/** Whether a start would run what this version declares. */
export function isUsable({ registered }: UnitStatus): boolean {
  return registered === 'current' || registered === 'relinked';
}

/** Why no run may install or start this unit, if that is so. */
export function obstacleOf({ name, executable, definition }: Unit, status: UnitStatus): StowlineError | undefined {
  const refusal = (cause: string, hint: string): StowlineError =>
    new StowlineError({ code: 'UNIT_NOT_OURS', message: `${name}, the unit of ${executable}, ${cause}.`, hint });
  if (status.registered === 'masked')
    return refusal('has been masked', `Have it unmasked, or keep it stopped with 'deploy stop ${executable}'.`);
  if (status.registered === 'foreign') {
    const hint = "Choose another 'serviceName', or set STOWLINE_FORCE=1 once to take the name over.";
    return refusal(`is ${status.file || 'a transient unit'}, which does not belong to this installation`, hint);
  }
  if (status.registered !== 'absent' || definition) return undefined;
  return refusal('is not known to systemd', "Install it, or declare it with 'd.services.systemd'.");
}

/** A check would prove nothing for a process that another version's unit has started. */
export async function refuseOtherUnit(unit: Unit): Promise<void> {
  const status = await unit.status();
  if (isUsable(status)) return;
  const message = `systemd has another ${unit.name} than ${unit.executable} was deployed with.`;
  const hint = "Run 'deploy deploy', which installs the right one or says how.";
  throw obstacleOf(unit, status) ?? new StowlineError({ code: 'UNIT_FAILED', message, hint });
}
