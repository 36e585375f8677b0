import { withResolution } from '@stowline/core/run/evaluate';
import { withConfig } from '@stowline/core/run/session';
import type { Invocation } from '../command';
import { notationOf } from '../output/words';

export async function run({ options, terminal }: Invocation): Promise<void> {
  const modules = await withConfig(options, (session) =>
    withResolution(session, async ({ components }) => components.map(({ module }) => module)),
  );
  terminal.result(
    () => ({ components: modules.map(({ org, name, revision }) => ({ org, name, revision })) }),
    () => modules.map(notationOf).join('\n'),
  );
}
