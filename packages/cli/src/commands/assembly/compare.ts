import { type ComponentChange, compareAssemblies, type HostTypeComparison } from '@stowline/core/assembly/entry';
import { formatId } from '@stowline/core/resolve/entry';
import { exitCodes, type Invocation } from '../../command';
import { table } from '../../output/words';
import { type ReadFlags, readRequestOf } from './read-request';

const signs = { add: '+', change: '~', remove: '-' } as const;
const headings = { added: ' (new)', removed: ' (removed)', changed: '', same: ': no changes' } as const;

function rowOf({ action, org, name, from, to, environments }: ComponentChange): string[] {
  const revisions = [from, to].filter(Boolean).join(' -> ');
  return [`  ${signs[action]} ${org}:${name}`, revisions, environments ? `in ${environments.join(', ')}` : ''];
}

function sectionOf({ name, state, changes, flags, reordered }: HostTypeComparison): string[] {
  return [
    name + headings[state],
    ...(changes.length > 0 ? [table(changes.map(rowOf))] : []),
    ...Object.entries(flags).map(([flag, value]) => `  ${flag} is now ${value}`),
    ...(reordered ? ['  the order differs'] : []),
  ];
}

export async function run({
  args,
  flags,
  options,
  terminal,
}: Invocation<ReadFlags & { check?: boolean }>): Promise<number> {
  const { hostType, environment } = options;
  const result = await compareAssemblies(args, { hostType, environment }, await readRequestOf(flags, options));
  terminal.result(
    () => result,
    () => [`${formatId(result.from)} -> ${formatId(result.to)}`, ...result.hostTypes.flatMap(sectionOf)].join('\n'),
  );
  return flags.check && result.hostTypes.some(({ state }) => state !== 'same') ? exitCodes.differences : exitCodes.done;
}
