import { type Command, Help, type HelpConfiguration, type Option } from 'commander';
import { commandGroups, optionGroups } from './help-groups';

function overview(program: Command, help: Help): string {
  const commands = help.visibleCommands(program);
  const options = help.visibleOptions(program);
  const section = <Item extends Command | Option>(
    groups: typeof commandGroups,
    items: readonly Item[],
    row: (item: Item) => [term: string, description: string],
  ): string[] => {
    const width = Math.max(...items.map((item) => row(item)[0].length));
    return Object.entries(groups).map(([heading, names]) => {
      const rows = names.flatMap((name) => items.filter((item) => item.name() === name)).map(row);
      return [heading, ...rows.map(([term, text]) => help.formatItem(term, width, text, help))].join('\n');
    });
  };
  const paragraphs = [
    'Usage: deploy <command> [options]',
    help.boxWrap(program.description(), help.helpWidth ?? 80),
    ...section(commandGroups, commands, (command) => [command.name(), command.description()]),
    ...section(optionGroups, options, (option) => [option.flags, help.optionDescription(option)]),
    "'deploy <command> --help' shows its arguments, options and examples.",
  ];
  return `${paragraphs.join('\n\n')}\n`;
}

/** Commander's own groups would put the options above the commands, and follow the order of registration. */
export const helpConfiguration: HelpConfiguration = {
  showGlobalOptions: true,
  formatHelp: (command, help) =>
    command.parent ? Help.prototype.formatHelp.call(help, command, help) : overview(command, help),
};
