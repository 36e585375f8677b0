import { lockSources } from '@stowline/core/fleet/entry';
import { lockDeployment, type ResolveRequest } from '@stowline/core/resolve/entry';
import { type RunOptions, resolveRequestOf, withConfig } from '@stowline/core/run/entry';
import { exitCodes, type Invocation } from '../command';
import { counted } from '../output/words';

interface Flags {
  readonly check?: boolean;
  readonly alsoHostType?: readonly string[];
  readonly alsoEnvironment?: readonly string[];
}

const signs = { add: '+', update: '~', remove: '-' } as const;

function requestOf(options: RunOptions): Promise<ResolveRequest> {
  return withConfig(options, async (session) => resolveRequestOf(session));
}

export async function run({ flags, options, terminal }: Invocation<Flags>): Promise<number> {
  const labels = { hostTypes: flags.alsoHostType, environments: flags.alsoEnvironment };
  const result = await lockDeployment(await requestOf(options), {
    ...labels,
    write: !flags.check,
    requestFor: (choice) => requestOf({ ...options, ...choice }),
    lockSources: (components, lock) =>
      lockSources(components, lock, {
        ...labels,
        sessionFor: (audience) => withConfig({ ...options, ...audience }, async (session) => session),
      }),
  });
  const { file, wasCurrent, changes, modules, artifacts, downloads } = result;
  terminal.result(
    () => result,
    () => changes.map(({ action, module }) => `${signs[action]} ${module}`).join('\n'),
  );
  const state = wasCurrent ? 'is up to date' : flags.check ? 'is out of date' : 'was written';
  const more = downloads > 0 ? `, ${counted(downloads, 'download')}` : '';
  terminal.info(`${file} ${state}: ${counted(modules, 'module')}, ${counted(artifacts, 'artifact')}${more}.`);
  return flags.check && !wasCurrent ? exitCodes.differences : exitCodes.done;
}
