import type { Project } from '../../api/project';
import type { Command, CommandOptions, EnvironmentValues } from '../../api/runtime';
import { StowlineError } from '../../support/error';
import { listOf } from '../../support/list-of';
import { originOf } from '../origin';
import type { Launch } from '../specs';
import { hide, hideAll, type Unstored } from '../unstored';
import { refuseSecrets } from './resource-list';

export const commandKind = 'string|array';
export const launchKinds = {
  cwd: 'string',
  user: 'string|number',
  env: 'object',
  input: 'string*',
  timeout: 'number',
  failOn: 'string|object|array',
};

/** Node's timers hold 24 days, and fire at once on anything longer. */
const mostSeconds = 7 * 24 * 3600;

export function invalid(what: string, key: string, problem: string, hint: string): StowlineError {
  return new StowlineError({ code: 'INVALID_OPTION', message: `'${key}' of ${what} ${problem}.`, hint });
}

export function secondsOf(what: string, key: string, value: number): number {
  if (value > 0 && value <= mostSeconds) return value;
  throw invalid(what, key, `is ${value}`, `Give seconds: more than 0, and at most ${mostSeconds}.`);
}

export function choiceOf<Choice extends string>(what: string, key: string, value: Choice, all: Choice[]): Choice {
  if (all.includes(value)) return value;
  throw invalid(what, key, `is '${value}'`, `Choose from: ${all.join(', ')}.`);
}

export function commandOf<Given extends Command>(what: string, key: string, command: Given): Given {
  const words = listOf<unknown>(command);
  const wrong = words.findIndex((word) => typeof word !== 'string' || word.includes('\0'));
  const hint = "Give a line for the shell, or a list of texts such as ['bin/app', '--port', String(port)].";
  if (wrong >= 0) throw invalid(what, key, `has something other than text at position ${wrong + 1}`, hint);
  if (!String(words[0] ?? '').trim()) throw invalid(what, key, 'is empty', hint);
  return command;
}

export function environmentOf(what: string, env: EnvironmentValues = {}): Record<string, string> {
  const entries = Object.entries(env).map(([name, value]) => {
    if (!/^[A-Za-z_]\w*$/.test(name))
      throw invalid(what, 'env', `has the name ${JSON.stringify(name)}`, 'Use letters, digits and underscores.');
    if (!['string', 'number', 'boolean'].includes(typeof value) || String(value).includes('\0'))
      throw invalid(what, 'env', `has no usable value for ${name}`, 'Give a text, a number or a boolean.');
    return [name, String(value)];
  });
  return Object.fromEntries(entries);
}

export function patternsOf(what: string, failOn: CommandOptions['failOn'] = []): Launch['failOn'] {
  return listOf(failOn).map((pattern) => {
    if (typeof pattern === 'string' && pattern !== '')
      return { source: pattern.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), flags: '' };
    if (pattern instanceof RegExp) return { source: pattern.source, flags: pattern.flags.replace(/[gy]/g, '') };
    throw invalid(what, 'failOn', 'has an entry that is no pattern', 'Give texts or regular expressions.');
  });
}

function userOf(what: string, user: CommandOptions['user']): string | undefined {
  if (user === undefined || /^\w[\w.@$\\-]*$/.test(String(user))) return user?.toString();
  throw invalid(what, 'user', `is ${JSON.stringify(user)}`, 'Give the name or the number of an account.');
}

/** Splits the options of a command into what the index holds and what it must not. */
export function launchOf(
  what: string,
  { target, site }: Project,
  options: CommandOptions,
  defaultTimeout: number,
): { launch: Launch; unstored: Unstored } {
  const { env: given, input, ...visible } = options;
  refuseSecrets(what, visible, "Pass it in 'env' or 'input'.");
  const env = environmentOf(what, given);
  const launch = {
    origin: originOf(site),
    localDirectory: target.localDirectory,
    cwd: options.cwd === undefined ? undefined : target.local(options.cwd),
    user: userOf(what, options.user),
    env: hideAll(env),
    input: input === undefined ? undefined : hide(input),
    timeout: secondsOf(what, 'timeout', options.timeout ?? defaultTimeout),
    failOn: patternsOf(what, options.failOn),
  };
  return { launch, unstored: { env, input } };
}
