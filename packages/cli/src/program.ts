import { toolVersion } from '@stowline/core/support/entry';
import { Command, CommanderError, Option } from 'commander';
import type { CommandSpec, OptionSpec } from './command';
import { commands } from './commands';
import { type GlobalFlags, globalOptions } from './global-options';
import { helpConfiguration } from './help';
import { parseCount, usageError } from './usage-error';

export interface CommandLine {
  readonly command: CommandSpec;
  readonly args: readonly string[];
  readonly flags: GlobalFlags;
}

function optionOf({ flags, description, required, choices, isCount, repeats }: OptionSpec): Option {
  const option = new Option(flags, description).makeOptionMandatory(required ?? false);
  if (choices) option.choices(choices);
  if (isCount) option.argParser((text) => parseCount(`--${option.name()}`, text));
  if (repeats) option.argParser((text, earlier: string[] = []) => [...earlier, text]);
  return option;
}

function addCommand(
  parent: Command,
  spec: CommandSpec,
  argv: readonly string[],
  choose: (line: CommandLine) => void,
): void {
  const command = parent.command(spec.usage).description(spec.summary);
  // Of the commands that are not meant, help and suggestions need only the names.
  if (!parent.parent && !argv.includes(command.name())) return;
  for (const option of spec.options ?? []) command.addOption(optionOf(option));
  const examples =
    spec.examples ?? spec.subcommands?.flatMap((subcommand) => subcommand.examples?.slice(0, 1) ?? []) ?? [];
  command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
  for (const subcommand of spec.subcommands ?? []) addCommand(command, subcommand, argv, choose);
  if (spec.load) command.action(() => choose({ command: spec, args: command.args, flags: command.optsWithGlobals() }));
}

/** What other tools call our commands. Commander's own suggestions go by spelling alone. */
const synonyms = new Map([
  ['install', 'deploy'],
  ['apply', 'deploy'],
  ['upgrade', 'deploy'],
  ['update', 'deploy'],
  ['uninstall', 'undeploy'],
  ['remove', 'undeploy'],
  ['list', 'listing'],
  ['ls', 'listing'],
  ['verify', 'listing --verify'],
  ['log', 'history'],
  ['undo', 'rollback'],
  ['revert', 'rollback'],
  ['explain', 'why'],
  ['new', 'init'],
  ['version', '--version'],
]);

function guessCommand(word = ''): string | undefined {
  const looksLikeTask = /:|^[a-z]+[A-Z]/.test(word);
  const command = looksLikeTask ? `run ${word}` : synonyms.get(word);
  return command && `Did you mean 'deploy ${command}'?`;
}

/** `undefined` when help or the version was asked for, and has been printed. */
export function parseCommandLine(argv: readonly string[]): CommandLine | undefined {
  const program = new Command('deploy')
    .description('Stowline installs versioned components on servers and keeps the installation true.')
    .version(argv.includes('--json') ? JSON.stringify({ version: toolVersion, warnings: [] }) : toolVersion)
    .configureHelp(helpConfiguration)
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  for (const option of globalOptions) program.addOption(optionOf(option));
  let chosen: CommandLine | undefined;
  for (const spec of commands) {
    addCommand(program, spec, argv, (line) => {
      chosen = line;
    });
  }
  try {
    program.parse(argv, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return undefined;
    const [message = '', suggestion] = error.message.replace(/^error: /, '').split('\n');
    const guess =
      (error.code === 'commander.unknownCommand' && guessCommand(program.args[0])) || suggestion?.slice(1, -1);
    const hint = `${guess ? `${guess} ` : ''}'deploy --help' and 'deploy <command> --help' show the usage.`;
    throw usageError(
      error.code === 'commander.help'
        ? 'A command is needed.'
        : `${message.charAt(0).toUpperCase()}${message.slice(1)}`,
      hint,
    );
  }
  return chosen;
}
