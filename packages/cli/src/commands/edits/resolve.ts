import { listConflicts, type Resolution, resolveConflict } from '@stowline/core/edits/entry';
import { reportOf, withState } from '@stowline/core/run/entry';
import { printablePath } from '@stowline/core/support/entry';
import type { Invocation } from '../../command';
import { usageError } from '../../usage-error';

interface Flags {
  readonly mine?: boolean;
  readonly new?: boolean;
  readonly tool?: string | true;
  readonly dryRun?: boolean;
}

async function list({ options, terminal }: Invocation<Flags>): Promise<void> {
  const conflicts = await withState(options, async (session) => listConflicts(session));
  const lines = conflicts.map(
    ({ path, other }) => `${printablePath(path)} (the new version is ${printablePath(other)})`,
  );
  terminal.result(
    () => ({ conflicts }),
    () => lines.join('\n') || 'No conflict is open.',
  );
}

export async function run(invocation: Invocation<Flags>): Promise<void> {
  const { args, flags, options, terminal } = invocation;
  // In `--tool <path>`, the option has taken the path for its value.
  const [given, tool] = [...args, ...(typeof flags.tool === 'string' ? [flags.tool] : [])];
  const [take, ...others] = (['mine', 'new', 'tool'] as const).filter((name) => flags[name] !== undefined);
  if (given === undefined && !take) return list(invocation);
  if (given === undefined) throw usageError('No path is given.', "'deploy resolve' alone lists the conflicts.");
  if (!take || others.length > 0)
    throw usageError('resolve takes one of --mine, --new and --tool.', "'deploy resolve --help' says what each does.");

  const dryRun = flags.dryRun ?? false;
  const resolution: Resolution = take === 'tool' ? { take, tool } : { take };
  const result = await withState(options, (session) => resolveConflict(session, given, resolution, dryRun));
  const { path, changes } = result;
  const outcomes = { mine: 'as it is', new: 'as the new version', tool: 'as the tool leaves it' };
  const isSaved = !dryRun && changes.some((change) => change.path === path);
  const saved = isSaved ? ` The history keeps what was there: ${terminal.commandLine('restore', path)}` : '';
  const text = `${dryRun ? 'Would settle' : 'Settled'} ${printablePath(path)} ${outcomes[take]}.${saved}`;
  terminal.result(
    () => reportOf(result),
    () => (terminal.options.quiet && !dryRun ? '' : text),
  );
}
