import { writeBundle } from '@stowline/core/fleet/entry';
import { withConfig } from '@stowline/core/run/entry';
import type { Invocation } from '../../command';
import { counted } from '../../output/words';
import { formatBytes } from './format-bytes';

interface Flags {
  readonly out: string;
  readonly sign?: string;
  readonly alsoHostType?: readonly string[];
  readonly alsoEnvironment?: readonly string[];
  readonly withNode?: true | readonly string[];
}

export async function run({ flags, options, terminal }: Invocation<Flags>): Promise<void> {
  const nodes = flags.withNode === true ? [] : flags.withNode;
  const { out, sign, alsoHostType: hostTypes, alsoEnvironment: environments } = flags;
  const request = { nodes, out, sign, hostTypes, environments };
  const result = await withConfig(options, (session) => writeBundle(session, request));
  const { file, bytes, modules, files, installation } = result;
  const lines = [
    ...(terminal.options.verbose ? [...modules, ...files] : []),
    `Wrote ${file}: ${counted(modules.length, 'module')}, ${counted(files.length, 'local file')}, ${formatBytes(bytes)}.`,
    ...result.nodes.map((platform) => `It carries a Node for ${platform}.`),
    ...(result.signature ? [`Its signature is ${result.signature}. Check it with ssh-keygen before unpacking.`] : []),
    `Unpack it into an empty folder and run ./deploy deploy there. The state goes to ${installation}.`,
  ];
  terminal.result(
    () => result,
    () => (terminal.options.quiet ? '' : lines.join('\n')),
  );
}
