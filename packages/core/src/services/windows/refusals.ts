import type { ResourceType } from '../../api/resource-type';
import type { PlannedRun } from '../../api/steps';
import { type Problem, throwProblems } from '../../support/error';
import { actionType, checkType, executableType } from '../resource-types';
import type { ExecutableSpec } from '../specs';

function signalProblems(path: string, spec: ExecutableSpec): Problem[] {
  const problems: Problem[] = [];
  const refuse = (what: string, hint: string): void =>
    void problems.push({ code: 'UNSUPPORTED_PLATFORM', message: `The executable ${path} ${what}.`, hint });
  const { reload } = spec;
  const reloadHint = "Give 'reload: { command: … }', or leave out 'reload' and 'reloadOn' to have it restarted.";
  if (reload?.signal) refuse(`is to reload on ${reload.signal}, and Windows has no signals`, reloadHint);
  else if (reload && !reload.command) refuse("has 'reloadOn', and a Windows service has no reload", reloadHint);
  if (spec.kind === 'foreground' && !['SIGTERM', 'SIGKILL'].includes(spec.stopSignal)) {
    const hint =
      "Leave out 'stopSignal' to have it killed, or give it 'start', 'stop' and 'status' to let it shut down.";
    refuse(`is to stop on ${spec.stopSignal}, and Windows has no signals`, hint);
  }
  return problems;
}

function userProblems<Spec extends object>(run: PlannedRun, type: ResourceType<Spec>): Problem[] {
  return run.resources(type, 'after').flatMap(({ path, spec }) => {
    if (!('user' in spec) || spec.user === undefined) return [];
    const message = `The ${type.name.replace('-', ' ')} ${path} is to run as ${spec.user}, and Windows does not allow that.`;
    return [
      { code: 'USER_UNAVAILABLE', message, hint: "Leave out 'user'. Only 'd.services.windows' takes an account." },
    ];
  });
}

/** Before anything changes, also for what this run would not get to start. */
export function refuseWhatWindowsLacks(run: PlannedRun): void {
  throwProblems([
    ...userProblems(run, actionType),
    ...userProblems(run, checkType),
    ...userProblems(run, executableType),
    ...run.resources(executableType, 'after').flatMap(({ path, spec }) => signalProblems(path, spec)),
  ]);
}
