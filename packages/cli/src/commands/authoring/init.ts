import { relative, resolve } from 'node:path';
import { scaffold, type TemplateKind, templateKinds } from '@stowline/core/init/entry';
import { printablePath, shellWord, suggest } from '@stowline/core/support/entry';
import type { Invocation } from '../../command';
import { usageError } from '../../usage-error';

function kindOf(word: string): TemplateKind {
  const kind = templateKinds.find((known) => known === word);
  if (kind) return kind;
  const hint = `${suggest(word, templateKinds)} A folder comes after the kind: 'deploy init deployment <folder>'.`;
  throw usageError(`There is no template '${word}'.`, hint);
}

function changeTo(folder: string): string {
  const path = folder.startsWith('-') ? `./${folder}` : folder;
  return `cd ${shellWord(path)}`;
}

export async function run({ args, flags, options, terminal }: Invocation<{ types?: boolean }>): Promise<void> {
  const [kind = 'deployment', folder = '.'] = args;
  const result = scaffold(kindOf(kind), resolve(options.workingDirectory, folder), flags.types ?? false);
  const shown = (path: string): string => printablePath(relative(options.workingDirectory, path));
  for (const { path, advice } of result.kept) terminal.warn(`${shown(path)} is there already, and stays. ${advice}`);
  const next = [...(result.directory === options.workingDirectory ? [] : [changeTo(folder)]), ...result.commands];
  const lines = [
    ...result.written.map((path) => `+ ${shown(path)}`),
    ...(result.commands.length > 0 ? ['', 'Try it:', ...next.map((command) => `  ${command}`)] : []),
  ];
  terminal.result(
    () => result,
    () => (terminal.options.quiet ? '' : lines.join('\n')),
  );
}
