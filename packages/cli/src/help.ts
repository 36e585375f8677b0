import { type Command, Help, type HelpConfiguration, type Option } from 'commander';
import { commandGroups, optionGroups } from './help-groups';

function grouped<Item extends Command | Option>(
  help: Help,
  groups: typeof commandGroups,
  items: readonly Item[],
  row: (item: Item) => [term: string, description: string],
): string[] {
  const width = Math.max(...items.map((item) => row(item)[0].length));
  return Object.entries(groups).map(([heading, names]) => {
    const rows = names.flatMap((name) => items.filter((item) => item.name() === name)).map(row);
    return [heading, ...rows.map(([term, text]) => help.formatItem(term, width, text, help))].join('\n');
  });
}

function groupedOptions(help: Help, options: readonly Option[]): string[] {
  return grouped(help, optionGroups, options, (option) => [option.flags, help.optionDescription(option)]);
}

function overview(program: Command, help: Help): string[] {
  return [
    'Usage: deploy <command> [options]',
    help.boxWrap(program.description(), help.helpWidth ?? 80),
    ...grouped(help, commandGroups, help.visibleCommands(program), (each) => [each.name(), each.description()]),
    ...groupedOptions(help, help.visibleOptions(program)),
    "'deploy <command> --help' shows its arguments, options and examples.",
  ];
}

function helpOfCommand(command: Command, help: Help): string[] {
  let program = command;
  while (program.parent) program = program.parent;
  return [Help.prototype.formatHelp.call(help, command, help).trimEnd(), ...groupedOptions(help, program.options)];
}

/** Commander's own groups would put the options above the commands, and leave a command's global options in one list. */
export const helpConfiguration: HelpConfiguration = {
  formatHelp: (command, help) => `${(command.parent ? helpOfCommand : overview)(command, help).join('\n\n')}\n`,
};
