import { constants } from 'node:os';
import type { Deployment } from '../../api/deployment';
import type { ExecutableOptions, RestartSelection } from '../../api/runtime';
import { checkOptions } from '../../support/check-options';
import { listOf } from '../../support/list-of';
import { isWindows } from '../../support/paths';
import type { ExecutableSpec, PathSelection, ReloadSpec } from '../specs';
import { commandKind, commandOf, invalid, launchKinds, patternsOf } from './values';

export function signalOf(what: string, key: string, signal: string): string {
  // Windows knows few names, and may be making a bundle for Linux.
  if (isWindows ? /^SIG[A-Z\d]+$/.test(signal) : Object.hasOwn(constants.signals, signal)) return signal;
  throw invalid(what, key, `is '${signal}'`, "Name a signal, such as 'SIGINT'.");
}

export function selectionOf(
  what: string,
  key: string,
  d: Deployment,
  given: ExecutableOptions['restartOn'],
): PathSelection | undefined {
  if (given === undefined) return undefined;
  const selection = (
    typeof given === 'string' || Array.isArray(given) ? { include: given } : given
  ) as RestartSelection;
  checkOptions(`'${key}' of ${what}`, selection, { dir: 'string', include: 'string|array', exclude: 'string|array' });
  const [include, exclude] = [selection.include, selection.exclude].map((patterns) =>
    patterns === undefined ? undefined : listOf(patterns),
  );
  if ([...(include ?? []), ...(exclude ?? [])].some((pattern) => typeof pattern !== 'string'))
    throw invalid(what, key, 'has an entry that is no text', 'Give Ant patterns: a function cannot be stored.');
  return { dir: d.target.local(selection.dir ?? '.'), include, exclude };
}

export function reloadOf(
  what: string,
  kind: ExecutableSpec['kind'],
  { reload, reloadOn, restartOn }: ExecutableOptions,
): ReloadSpec | undefined {
  const example = "Give 'reload' as { signal: 'SIGHUP' } or as { command: … }.";
  if (reload === undefined) {
    if (reloadOn === undefined) return undefined;
    if (kind === 'service') return { failOn: [] };
    throw invalid(what, 'reloadOn', 'is set, and nothing says how to reload', example);
  }
  checkOptions(`'reload' of ${what}`, reload, { signal: 'string', command: commandKind, failOn: launchKinds.failOn });
  const { signal, command } = reload;
  if ((signal === undefined) === (command === undefined))
    throw invalid(what, 'reload', "needs either 'signal' or 'command'", example);
  if (signal && kind === 'scripted')
    throw invalid(what, 'reload', 'is a signal, and only its own commands know its process', "Give a 'command'.");
  if (reloadOn === undefined && restartOn === undefined)
    throw invalid(what, 'reload', 'would never be used, as every change restarts', "Add 'reloadOn' or 'restartOn'.");
  return {
    signal: signal && signalOf(what, 'reload.signal', signal),
    command: command === undefined ? undefined : commandOf(what, 'reload.command', command),
    failOn: patternsOf(what, reload.failOn),
  };
}
