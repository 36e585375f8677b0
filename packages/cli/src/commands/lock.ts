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
  const result = await lockDeployment(await requestOf(options), {
    write: !flags.check,
    hostTypes: flags.alsoHostType,
    environments: flags.alsoEnvironment,
    requestFor: (choice) => requestOf({ ...options, ...choice }),
  });
  const { file, wasCurrent, changes, modules, artifacts } = result;
  terminal.result(
    () => result,
    () => changes.map(({ action, module }) => `${signs[action]} ${module}`).join('\n'),
  );
  const state = wasCurrent ? 'is up to date' : flags.check ? 'is out of date' : 'was written';
  terminal.info(`${file} ${state}: ${counted(modules, 'module')}, ${counted(artifacts, 'artifact')}.`);
  return flags.check && !wasCurrent ? exitCodes.differences : exitCodes.done;
}
