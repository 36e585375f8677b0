import { withConfig } from '@stowline/core/run/entry';
import { printablePath } from '@stowline/core/support/entry';
import { render } from '@stowline/core/variables/entry';
import type { Invocation } from '../../command';
import { counted } from '../../output/words';

const mostFilesListed = 30;

export async function run({
  flags,
  options,
  terminal,
}: Invocation<{ out: string; overwrite?: boolean }>): Promise<void> {
  const files = await withConfig(options, (session) => render(session, flags.out, flags.overwrite ?? false));
  const listed = terminal.options.verbose || files.length <= mostFilesListed ? files : [];
  const secrets = files.filter(({ secret }) => secret).length;
  const summary = `Rendered ${counted(files.length, 'file')}${secrets > 0 ? `, ${secrets} with secrets in plain text` : ''}.`;
  terminal.result(
    () => ({ files }),
    () => (terminal.options.quiet ? '' : [...listed.map(({ file }) => printablePath(file)), summary].join('\n')),
  );
}
