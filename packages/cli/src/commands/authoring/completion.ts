import { suggest } from '@stowline/core/support/entry';
import type { Invocation } from '../../command';
import { usageError } from '../../usage-error';
import { completeWords } from './complete-words';
import { completionScripts } from './completion-scripts';

/** Without words it prints the script. The script comes back with the words so far, the last one being completed. */
export async function run({ args: [shell = '', ...words], options, terminal, commands }: Invocation): Promise<void> {
  const script = completionScripts.get(shell);
  if (!script) throw usageError(`There is no completion for '${shell}'.`, suggest(shell, completionScripts.keys()));
  if (words.length === 0) {
    return terminal.result(
      () => ({ shell, script }),
      () => script,
    );
  }
  const candidates = completeWords(commands, words, options);
  terminal.result(
    () => ({ candidates }),
    () => candidates.map(({ value, description }) => (description ? `${value}\t${description}` : value)).join('\n'),
  );
}
