import {
  describeHolder,
  type EnvironmentResult,
  type FleetRequest,
  type HostReport,
  onlyLooks,
} from '@stowline/core/fleet/entry';
import { projectLabel } from '@stowline/core/run/entry';
import { type Problem, printablePath } from '@stowline/core/support/entry';
import type { Colors } from '../../output/colors';
import { changeLine, formatCounts, moduleLine, ownerLines } from '../../output/run-result';
import type { Terminal } from '../../output/terminal';
import { count, counted, table } from '../../output/words';
import { formatRollouts } from './fleet-history';
import { formatBytes } from './format-bytes';

type HostOutput = NonNullable<HostReport['result']>;

const mostLinesPerHost = 30;
const pathTypes = ['file', 'directory', 'link', 'other'];

function tally(states: readonly string[]): string {
  return [...new Set(states)]
    .map((state) => `${count(states.filter((one) => one === state).length)} ${state}`)
    .join(', ');
}

function gistOf({ errors, counts, result, drained, lockedBy }: HostReport, isDry: boolean): string {
  const { resources, executables = [], checks = [], diffs, warnings = [] } = result ?? {};
  const parts = [
    errors[0]?.code,
    counts && formatCounts(counts, isDry),
    resources && (tally(resources.map(({ state }) => state)) || 'clean'),
    tally([...executables, ...checks].map(({ state }) => state)),
    diffs && counted(diffs.length, 'edit'),
    warnings.length > 0 && counted(warnings.length, 'warning'),
    drained && 'drained',
    lockedBy && `locked by ${describeHolder(lockedBy)}`,
  ];
  return parts.filter(Boolean).join('; ');
}

function abridged(lines: readonly string[]): readonly string[] {
  const hidden = lines.length - mostLinesPerHost;
  return hidden > 0 ? [...lines.slice(0, -hidden), `… and ${count(hidden)} more; -v shows them`] : lines;
}

function summaryLines({ components, folders }: NonNullable<HostOutput['summary']>): string[] {
  return [
    ...folders.map((folder) => [printablePath(folder.path), formatCounts(folder, true)]),
    ...components.map((counts) => [projectLabel(counts.component), formatCounts(counts, true)]),
  ].map((cells) => cells.join('  '));
}

/** However large the plan, it shows each command and unit, and says what is adopted. */
function planLines(result: HostOutput, colors: Colors, showsAll: boolean): string[] {
  const { modules = [], changes = [], steps = [], adopted = [], summary } = result;
  const shorten = (lines: readonly string[]): readonly string[] => (showsAll ? lines : abridged(lines));
  const isPath = ({ type = 'file' }: (typeof changes)[number]): boolean => pathTypes.includes(type);
  const linesOf = (some: typeof changes, indent: string): string[] =>
    some.flatMap((change) => [
      changeLine(change, colors),
      ...(change.innerFiles ?? []).map((path) => `    filtered: ${printablePath(path)}`),
      ...(change.diff ? change.diff.split('\n').map((line) => indent + line) : []),
    ]);
  const paths = changes.filter(isPath);
  return [
    ...shorten(modules.map(moduleLine)),
    ...(summary && !showsAll
      ? [...summaryLines(summary), ...ownerLines(paths), '-v lists every path.']
      : shorten(linesOf(paths, ''))),
    ...linesOf(
      changes.filter((change) => !isPath(change)),
      '    ',
    ),
    ...shorten(adopted.map((path) => `= ${printablePath(path)}`)),
    ...(adopted.length > 0 ? [`Adopts, being as the release ships them: ${counted(adopted.length, 'file')}.`] : []),
    ...steps.flatMap(({ phase, description, details = [] }) => [
      `${phase}: ${description}`,
      ...details.map((line) => `  ${line}`),
    ]),
  ];
}

function detailsOf({ result = {} }: HostReport, colors: Colors, showsAll: boolean): string[] {
  const { diffs = [], logs = [], resources = [], executables = [], checks = [] } = result;
  const found = [
    ...diffs.flatMap(({ path, diff }) => (diff ? diff.trimEnd().split('\n') : printablePath(path))),
    ...logs.flatMap(({ name, lines }) => lines.map((line) => (logs.length > 1 ? `${name} | ${line}` : line))),
    ...resources.map(({ state, path, task }) => `${state} ${printablePath(path)} (${task})`),
    ...executables.map(({ name, state }) => `${name} ${state}`),
    ...checks.map(({ name, state, detail }) => `${name} ${state}${detail ? `: ${detail}` : ''}`),
  ];
  return [...planLines(result, colors, showsAll), ...(showsAll ? found : abridged(found))];
}

/** Hosts with the same lines share a section, so that twenty equal plans are read once. */
function sectionsOf(
  hosts: readonly HostReport[],
  colors: Colors,
  linesOf: (host: HostReport) => readonly string[],
): string[] {
  const names = new Map<string, string[]>();
  for (const host of hosts) {
    const text = linesOf(host).join('\n  ');
    if (text !== '') names.set(text, [...(names.get(text) ?? []), host.name]);
  }
  return [...names].map(([text, same]) => `${colors.bold(same.join(', '))}\n  ${text}`);
}

function releaseOf({ release, assembly, rollout, deployedOutside }: HostReport): string {
  const label = release ?? (deployedOutside ? 'deployed outside a rollout' : undefined);
  return [assembly, label, rollout && `(${rollout})`].filter(Boolean).join(' ') || '-';
}

function tableOf({ hosts, environment, rollout }: EnvironmentResult, request: FleetRequest, colors: Colors): string {
  const { command } = request;
  const sends = command === 'plan' || command === 'deploy';
  const rows = hosts.map((host) => [
    host.name,
    host.hostType ?? '-',
    host.state,
    releaseOf(host),
    ...(sends ? [formatBytes(host.bytesSent)] : []),
    gistOf(host, onlyLooks(request)),
  ]);
  const recorded =
    rollout && !request.dryRun
      ? ` Rollout ${rollout.id}${rollout.undoes ? `, which undoes ${rollout.undoes}` : ''}.`
      : '';
  const last = `${counted(hosts.length, 'host')} in ${environment}: ${tally(hosts.map(({ state }) => state))}.${recorded}`;
  return `${table([['Host', 'Type', 'State', 'Release', ...(sends ? ['Sent'] : []), ''], ...rows])}\n${colors.bold(last)}`;
}

export function formatSummary(result: EnvironmentResult, request: FleetRequest, { colors, options }: Terminal): string {
  const { command, args } = request;
  const { verbose = false, quiet } = options;
  if (args.includes('--follow')) return '';
  // What hosts have to tell comes last, and even with --quiet: it is what the operator must still do.
  const told = sectionsOf(result.hosts, colors, ({ messages }) => messages.flatMap((text) => text.split('\n')));
  if (quiet && !onlyLooks(request)) return told.join('\n\n');
  const showsAll =
    verbose || command === 'diff' || command === 'logs' || args.includes('--diff') || args.includes('--all');
  const linesOf = (host: HostReport): readonly string[] => detailsOf(host, colors, showsAll);
  return [
    ...(result.rollouts ? [formatRollouts(result.rollouts)] : []),
    ...(onlyLooks(request) || verbose ? sectionsOf(result.hosts, colors, linesOf) : []),
    ...(command === 'logs' ? [] : [tableOf(result, request, colors)]),
    ...told,
    ...(result.plan && command === 'plan'
      ? [`Saved the plan in ${result.plan.file}. Its SHA-256 is ${result.plan.sha256}.`]
      : []),
  ].join('\n\n');
}

/** One problem that many hosts have is reported once, with their names. */
export function problemsOfFleet({ hosts, stopped }: EnvironmentResult): (Problem & { hosts?: string[] })[] {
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
