import type { FleetRequest, FleetResult, HostReport } from '@stowline/core/fleet/entry';
import { type Problem, printablePath } from '@stowline/core/support/entry';
import type { Colors } from '../../output/colors';
import { changeLine, formatCounts, moduleLine } from '../../output/run-result';
import type { Terminal } from '../../output/terminal';
import { count, counted, table } from '../../output/words';
import { formatBytes } from './format-bytes';

const mostLinesPerHost = 30;

function tally(states: readonly string[]): string {
  return [...new Set(states)]
    .map((state) => `${count(states.filter((one) => one === state).length)} ${state}`)
    .join(', ');
}

function gistOf({ errors, counts, result, drained }: HostReport, onlyLooks: boolean): string {
  const { resources, executables = [], checks = [] } = result ?? {};
  const parts = [
    errors[0]?.code,
    counts && formatCounts(counts, onlyLooks),
    resources && (tally(resources.map(({ state }) => state)) || 'clean'),
    tally([...executables, ...checks].map(({ state }) => state)),
    drained && 'drained',
  ];
  return parts.filter(Boolean).join('; ');
}

function detailsOf({ result = {} }: HostReport, colors: Colors): string[] {
  const { modules = [], changes = [], steps = [], resources = [], executables = [], checks = [] } = result;
  return [
    ...modules.map(moduleLine),
    ...changes.flatMap((change) => [changeLine(change, colors), ...(change.diff?.split('\n') ?? [])]),
    ...steps.map(({ phase, description }) => `${phase}: ${description}`),
    ...resources.map(({ state, path, task }) => `${state} ${printablePath(path)} (${task})`),
    ...executables.map(({ name, state }) => `${name} ${state}`),
    ...checks.map(({ name, state, detail }) => `${name} ${state}${detail ? `: ${detail}` : ''}`),
  ];
}

/** Hosts with the same details share a section, so that twenty equal plans are read once. */
function sectionsOf(hosts: readonly HostReport[], { colors }: Terminal, showsAll: boolean): string[] {
  const names = new Map<string, string[]>();
  for (const host of hosts) {
    const lines = detailsOf(host, colors);
    const hidden = showsAll ? 0 : lines.length - mostLinesPerHost;
    const shown = hidden > 0 ? [...lines.slice(0, -hidden), `… and ${count(hidden)} more; -v shows them`] : lines;
    if (shown.length > 0) names.set(shown.join('\n  '), [...(names.get(shown.join('\n  ')) ?? []), host.name]);
  }
  return [...names].map(([text, same]) => `${colors.bold(same.join(', '))}\n  ${text}`);
}

export function formatSummary({ hosts, environment }: FleetResult, request: FleetRequest, terminal: Terminal): string {
  const { command, dryRun, args } = request;
  const { verbose = false, quiet } = terminal.options;
  const onlyLooks = dryRun || ['plan', 'listing', 'status'].includes(command);
  if (quiet && !onlyLooks) return '';
  const sends = command === 'plan' || command === 'deploy';
  const rows = hosts.map((host) => [
    host.name,
    host.hostType ?? '-',
    host.state,
    ...(sends ? [formatBytes(host.bytesSent)] : []),
    gistOf(host, onlyLooks),
  ]);
  const showsAll = verbose || args.includes('--diff') || args.includes('--all');
  const last = `${counted(hosts.length, 'host')} in ${environment}: ${tally(hosts.map(({ state }) => state))}.`;
  return [
    ...(onlyLooks || verbose ? sectionsOf(hosts, terminal, showsAll) : []),
    `${table([['Host', 'Type', 'State', ...(sends ? ['Sent'] : []), ''], ...rows])}\n${terminal.colors.bold(last)}`,
  ].join('\n\n');
}

/** One problem that many hosts have is reported once, with their names. */
export function problemsOfFleet({ hosts, stopped }: FleetResult): (Problem & { hosts?: string[] })[] {
  const shared = new Map<string, Problem & { hosts: string[] }>();
  for (const { name, errors } of hosts) {
    for (const problem of errors) {
      const key = `${problem.code} ${problem.message}`;
      shared.set(key, { ...problem, hosts: [...(shared.get(key)?.hosts ?? []), name] });
    }
  }
  const named = [...shared.values()].map((one) => ({ ...one, message: `${one.hosts.join(', ')}: ${one.message}` }));
  return stopped ? [...named, stopped] : named;
}
