import { indexedTasks } from '@stowline/core/explain/entry';
import { templateKinds } from '@stowline/core/init/entry';
import type { RunOptions } from '@stowline/core/run/entry';
import type { CommandSpec, OptionSpec } from '../../command';
import { globalOptions } from '../../global-options';
import { completionScripts } from './completion-scripts';

export interface Candidate {
  readonly value: string;
  readonly description?: string;
}

/** What the finished words of a command line come to. */
interface Position {
  command?: CommandSpec;
  subcommands: readonly CommandSpec[];
  options: readonly OptionSpec[];
  operands: number;
  /** The option that still waits for its value. */
  open?: OptionSpec;
  /** By the option's long name. */
  readonly values: Map<string | undefined, string>;
}

const help: OptionSpec = { flags: '-h, --help', description: 'show the usage' };
const version: OptionSpec = { flags: '-V, --version', description: 'print the version' };

function namesOf({ flags }: OptionSpec): string[] {
  return flags.split(/[ ,]+/).filter((word) => word.startsWith('-'));
}

function nameOf({ usage }: CommandSpec): string {
  return usage.replace(/ .*/, '');
}

function advance(position: Position, word: string): void {
  const { open, options, subcommands } = position;
  const [, flag = '', value] = /^(-[^=]+)(?:=(.*))?$/s.exec(word) ?? [];
  const subcommand = subcommands.find((spec) => nameOf(spec) === word);
  if (open) {
    position.values.set(namesOf(open).at(-1), word);
    position.open = undefined;
  } else if (flag) {
    position.open = options.find((option) => namesOf(option).includes(flag) && option.flags.includes('<'));
    if (position.open && value !== undefined) advance(position, value);
  } else if (subcommand) {
    position.command = subcommand;
    position.subcommands = subcommand.subcommands ?? [];
    position.options = [...(subcommand.options ?? []), ...options.filter((option) => option !== version)];
  } else if (word !== 'help' || position.command) {
    position.subcommands = [];
    position.operands++;
  }
}

function operandValues({ command, operands, values }: Position, run: RunOptions): readonly string[] {
  const parameters = command?.usage.split(' ').slice(1) ?? [];
  const parameter = parameters[operands] ?? parameters.find((name) => name.includes('...'));
  if (parameter === '[kind]') return templateKinds;
  if (parameter === '<shell>') return [...completionScripts.keys()];
  if (parameter !== '<task...>') return [];
  const tasks = indexedTasks(
    run.workingDirectory,
    values.get('--config'),
    values.get('--installation') ?? run.installation,
  );
  // Bash puts a candidate on the command line unquoted.
  return tasks.filter((task) => /^[\p{L}\p{N}_:.+-]+$/u.test(task));
}

function candidatesAt(position: Position, current: string, run: RunOptions): Candidate[] {
  const { open, options, subcommands } = position;
  if (open) return (open.choices ?? []).map((value) => ({ value }));
  if (current.startsWith('-')) {
    return options.flatMap((option) => {
      const name = namesOf(option).at(-1) ?? '';
      if (!current.includes('=')) return [{ value: name, description: option.description }];
      return (option.choices ?? []).map((choice) => ({ value: `${name}=${choice}`, description: option.description }));
    });
  }
  if (subcommands.length > 0) return subcommands.map((spec) => ({ value: nameOf(spec), description: spec.summary }));
  return operandValues(position, run).map((value) => ({ value }));
}

/** What the last of `words` may become. No script is run and no network is used. */
export function completeWords(
  commands: readonly CommandSpec[],
  words: readonly string[],
  run: RunOptions,
): Candidate[] {
  const options = [...globalOptions, help, version];
  const position: Position = { subcommands: commands, options, operands: 0, values: new Map() };
  for (const word of words.slice(0, -1)) advance(position, word);
  const current = words.at(-1) ?? '';
  return candidatesAt(position, current, run).filter(({ value }) => value.startsWith(current));
}
