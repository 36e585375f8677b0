import { type FleetCommand, type FleetRequest, isBatchSize, runFleet } from '@stowline/core/fleet/entry';
import { interruptedCode } from '@stowline/core/support/entry';
import { exitCodes, type Invocation } from '../../command';
import { Terminal } from '../../output/terminal';
import { usageError } from '../../usage-error';
import { formatSummary, problemsOfFleet } from './fleet-summary';
import { HostTable } from './host-table';

interface Flags {
  readonly limit?: readonly string[];
  readonly canary?: string;
  readonly batchSize?: string;
  readonly maxFailures?: string;
  readonly rollback?: boolean;
  readonly dryRun?: boolean;
  readonly check?: boolean;
  readonly diff?: boolean;
  readonly verify?: boolean;
  readonly all?: boolean;
  readonly installation?: string;
}

function parseWhole(option: string, text: string | undefined): number | undefined {
  if (text === undefined || /^\d{1,6}$/.test(text)) return text === undefined ? undefined : Number(text);
  throw usageError(`${option} is '${text}'.`, 'Give a whole number, 0 or more.');
}

function requestOf(command: FleetCommand, { args, flags, options, terminal }: Invocation<Flags>): FleetRequest {
  // Each reads as if it chose hosts, and must not be mistaken for that.
  if ((options.host ?? options.hostType ?? flags.installation) !== undefined) {
    const message = '--host, --host-type and --installation do not apply to the fleet: the inventory sets them.';
    throw usageError(message, 'Choose hosts with --limit, which takes names, pools and host types.');
  }
  const { batchSize, dryRun = false } = flags;
  if (batchSize !== undefined && !isBatchSize(batchSize))
    throw usageError(`--batch-size is '${batchSize}'.`, 'Give a whole number from 1, or a share such as 25%.');
  const passed = (['diff', 'verify', 'all'] as const).filter((flag) => flags[flag]).map((flag) => `--${flag}`);
  const { json, verbose } = terminal.options;
  return {
    command,
    dryRun,
    args: [...args, ...passed, ...(command === 'listing' ? ['--check'] : [])],
    limits: flags.limit ?? [],
    brief: !(json || flags.all || (command !== 'listing' && (verbose || dryRun || command === 'plan'))),
    rollout: {
      canary: parseWhole('--canary', flags.canary),
      maxFailures: parseWhole('--max-failures', flags.maxFailures),
      batchSize: batchSize as `${number}%` | undefined,
      rollback: flags.rollback,
    },
  };
}

export async function runOnFleet(command: FleetCommand, invocation: Invocation<Flags>): Promise<number> {
  const { flags, options, terminal } = invocation;
  const request = requestOf(command, invocation);
  const live = new HostTable(terminal);
  const reporter = live.reporter();
  options.signal.addEventListener('abort', () => reporter.info('Stopping once the hosts that are changing are done.'));
  const result = await runFleet({ ...options, reporter }, request, live).finally(() => live.end());
  const errors = problemsOfFleet(result);
  const hosts = result.hosts.map(({ result: output, detail, ...report }) => ({ ...output, ...report }));
  terminal.result(
    () => ({ environment: result.environment, hosts, errors: errors.length > 0 ? errors : undefined }),
    () => formatSummary(result, request, terminal),
  );
  if (errors.length > 0) {
    // Its own terminal, as the one object of `--json` has been printed.
    new Terminal({ ...terminal.options, json: false }).fail(errors);
    return result.stopped?.code === interruptedCode ? exitCodes.interrupted : exitCodes.failed;
  }
  const differs = result.hosts.some(({ state }) => state === 'differs');
  return differs && (flags.check || command === 'status') ? exitCodes.differences : exitCodes.done;
}
