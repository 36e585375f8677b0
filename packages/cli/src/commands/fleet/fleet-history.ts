import type { RolloutSummary } from '@stowline/core/fleet/entry';
import { formatTime, table } from '../../output/words';

const mostNamed = 4;

function wordFor({ outcome, changed, undone }: RolloutSummary['hosts'][number]): string {
  if (changed && undone) return 'undone';
  if (outcome === 'done') return changed ? 'changed' : 'done';
  return { waiting: 'untouched', running: 'unfinished', failed: 'failed' }[outcome];
}

function hostsOf({ hosts }: RolloutSummary): string {
  const parts = [...new Set(hosts.map(wordFor))].map((word) => {
    const names = hosts.filter((host) => wordFor(host) === word).map(({ name }) => name);
    return `${word}: ${names.length > mostNamed ? `${names.length} hosts` : names.join(', ')}`;
  });
  return parts.join('; ');
}

export function formatRollouts(rollouts: readonly RolloutSummary[]): string {
  if (rollouts.length === 0) return 'No rollout is recorded.';
  const rows = rollouts.map((rollout) => {
    const { id, time, by, command, undoes, isComplete, hosts, message, plan } = rollout;
    const releases = [...new Set(hosts.flatMap(({ release }) => release ?? []))];
    return [
      id,
      time ? formatTime(time) : '-',
      by || '-',
      `${command}${undoes ? ` of ${undoes}` : ''}${isComplete ? '' : ' (not complete)'}`,
      releases.length > 2 ? `${releases.length} variants` : releases.join(', ') || '-',
      hostsOf(rollout),
      [plan && `plan ${plan.slice(0, 12)}`, message?.replace(/\p{Cc}+/gu, ' ')].filter(Boolean).join(': '),
    ];
  });
  return table([['Rollout', 'When', 'Who', 'Command', 'Release', 'Hosts', ''], ...rows]);
}
