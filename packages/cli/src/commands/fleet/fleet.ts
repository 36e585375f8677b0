import { type FleetCommand, type FleetRequest, isBatchSize, onlyLooks, runFleet } from '@stowline/core/fleet/entry';
import { interruptedCode } from '@stowline/core/support/entry';
import { exitCodes, type Invocation } from '../../command';
import { Terminal } from '../../output/terminal';
import { usageError } from '../../usage-error';
import { formatSummary, problemsOfFleet } from './fleet-summary';
import { HostTable } from './host-table';

interface Flags {
  readonly limit?: readonly string[];
  readonly canary?: string;
  readonly watch?: string;
  readonly batchSize?: string;
  readonly maxFailures?: string;
  readonly rollback?: boolean;
  readonly dryRun?: boolean;
  readonly check?: boolean;
  readonly diff?: boolean;
  readonly verify?: boolean;
  readonly all?: boolean;
  readonly once?: boolean;
  readonly drain?: boolean;
  readonly follow?: boolean;
  readonly lines?: number;
  readonly installation?: string;
  readonly out?: string;
  readonly sign?: string;
  readonly plan?: string;
  readonly message?: string;
}

function parseWhole(option: string, text: string | undefined): number | undefined {
  if (text === undefined || /^\d{1,6}$/.test(text)) return text === undefined ? undefined : Number(text);
  throw usageError(`${option} is '${text}'.`, 'Give a whole number, 0 or more.');
}

function parseSeconds(text: string | undefined): number | undefined {
  if (text === undefined || /^\d{1,5}(\.\d+)?$/.test(text)) return text === undefined ? undefined : Number(text);
  throw usageError(`--watch is '${text}'.`, 'Give a number of seconds.');
}

function hostArguments(command: FleetCommand, { args, flags, options }: Invocation<Flags>): string[] {
  if (command === 'rollback') return [];
  return [
    ...(['diff', 'verify', 'all', 'follow'] as const).filter((flag) => flags[flag]).map((flag) => `--${flag}`),
    ...(flags.lines === undefined ? [] : [`--lines=${flags.lines}`]),
    ...(options.switchEnvironment ? ['--switch-environment'] : []),
    ...(options.move ? ['--move'] : []),
    ...(command === 'listing' ? ['--check'] : []),
    ...(args.length > 0 ? ['--', ...args] : []),
  ];
}

function requestOf(command: FleetCommand, invocation: Invocation<Flags>): FleetRequest {
  const { args, flags, options, terminal } = invocation;
  // Each reads as if it chose hosts, and must not be mistaken for that.
  if ((options.host ?? options.hostType ?? flags.installation) !== undefined) {
    const message = '--host, --host-type and --installation do not apply to the fleet: the inventory sets them.';
    throw usageError(message, 'Choose hosts with --limit, which takes names, pools and host types.');
  }
  const { batchSize, dryRun = false, out, sign, plan, message } = flags;
  if (sign !== undefined && out === undefined) throw usageError('--sign signs a saved plan.', 'Add --out <file>.');
  if (plan !== undefined && flags.limit?.length)
    throw usageError('A saved plan has its own hosts.', "Give --limit to 'deploy fleet plan --out' instead.");
  if (batchSize !== undefined && !isBatchSize(batchSize))
    throw usageError(`--batch-size is '${batchSize}'.`, 'Give a whole number from 1, or a share such as 25%.');
  const { json, verbose } = terminal.options;
  if (json && flags.follow) throw usageError('--follow never ends, so it has no --json.', 'Leave one of them out.');
  return {
    command,
    dryRun,
    ...{ out, sign, plan, message },
    args: hostArguments(command, invocation),
    undoes: command === 'rollback' ? args[0] : undefined,
    once: flags.once,
    drains: flags.drain,
    limits: flags.limit ?? [],
    brief: !(json || flags.all || (command !== 'listing' && (verbose || dryRun || command === 'plan'))),
    rollout: {
      canary: parseWhole('--canary', flags.canary),
      watch: parseSeconds(flags.watch),
      maxFailures: parseWhole('--max-failures', flags.maxFailures),
      batchSize: batchSize as `${number}%` | undefined,
      rollback: flags.rollback,
    },
  };
}

export async function runOnFleet(command: FleetCommand, invocation: Invocation<Flags>): Promise<number> {
  const { flags, options, terminal } = invocation;
  const request = requestOf(command, invocation);
  const live = new HostTable(terminal, !flags.follow);
  const reporter = live.reporter();
  if (!onlyLooks(request))
    options.signal.addEventListener('abort', () =>
      reporter.info('Stopping once the hosts that are changing are done.'),
    );
  const result = await runFleet({ ...options, reporter }, request, live).finally(() => live.end());
  const { environment, rollout, rollouts, differences, plan } = result;
  for (const difference of differences) terminal.warn(difference);
  const errors = problemsOfFleet(result);
  const hosts = result.hosts.map(({ result: output, detail, ...report }) => ({ ...output, ...report }));
  terminal.result(
    () => ({
      environment,
      rollout,
      rollouts,
      plan,
      mixed: differences.length > 0,
      hosts,
      errors: errors.length > 0 ? errors : undefined,
    }),
    () => formatSummary(result, request, terminal),
  );
  if (errors.length > 0) {
    // Its own terminal, as the one object of `--json` has been printed.
    new Terminal({ ...terminal.options, json: false }).fail(errors);
    return result.stopped?.code === interruptedCode ? exitCodes.interrupted : exitCodes.failed;
  }
  const differs = differences.length > 0 || result.hosts.some(({ state }) => state === 'differs');
  return differs && (flags.check || command === 'status') ? exitCodes.differences : exitCodes.done;
}
