import { writeBundle } from '@stowline/core/fleet/entry';
import { withConfig } from '@stowline/core/run/entry';
import type { Invocation } from '../../command';
import { counted } from '../../output/words';
import { formatBytes } from './format-bytes';

interface Flags {
  readonly out: string;
  readonly alsoHostType?: readonly string[];
  readonly alsoEnvironment?: readonly string[];
  readonly withNode?: true | readonly string[];
}

export async function run({ flags, options, terminal }: Invocation<Flags>): Promise<void> {
  const nodes = flags.withNode === true ? [] : flags.withNode;
  const request = { nodes, out: flags.out, hostTypes: flags.alsoHostType, environments: flags.alsoEnvironment };
  const result = await withConfig(options, (session) => writeBundle(session, request));
  const { file, bytes, modules, files, installation } = result;
  const lines = [
    ...(terminal.options.verbose ? [...modules, ...files] : []),
    `Wrote ${file}: ${counted(modules.length, 'module')}, ${counted(files.length, 'local file')}, ${formatBytes(bytes)}.`,
    ...result.nodes.map((platform) => `It carries a Node for ${platform}.`),
    `Unpack it into an empty folder and run ./deploy deploy there. The state goes to ${installation}.`,
  ];
  terminal.result(
    () => result,
    () => (terminal.options.quiet ? '' : lines.join('\n')),
  );
}
