import type { Notice, RunResult } from '@stowline/core/run/entry';
import { printablePath } from '@stowline/core/support/entry';
import type { Terminal } from './terminal';
import { counted } from './words';

const mostNoticesShown = 20;

const causes: Readonly<Record<Notice['kind'], string>> = {
  edited: 'was edited',
  deleted: 'was deleted',
  'pre-existing': 'was there before Stowline',
  unknown: 'is unknown',
};

function sentenceOf(
  { path, kind, outcome, other = '', conflicts = [] }: Notice,
  dryRun: boolean,
  isSaved: boolean,
  terminal: Terminal,
): string {
  const is = dryRun ? 'will be' : 'has been';
  const saved = isSaved ? ` The history keeps what was there: ${terminal.commandLine('restore', path)}` : '';
  const endings: Readonly<Record<Notice['outcome'], string>> = {
    overwritten: `${is} overwritten.${saved}`,
    removed: `${is} ${kind === 'unknown' ? 'purged' : 'removed'}.${saved}`,
    restored: `${is} restored.`,
    kept: 'is kept as it is.',
    'backed-up': `${is} backed up as ${printablePath(other)}.`,
    merged: `${is} merged with the new version.`,
    conflict: `conflicts with the new version (${conflicts.join(', ')}). It stays as it is, and the new version ${dryRun ? 'will be' : 'is'} in ${printablePath(other)}. Take over what you need, then delete that file; or choose --mine, --new or --tool for: ${terminal.commandLine('resolve', path)}`,
  };
  return `${printablePath(path)} ${causes[kind]}, and ${endings[outcome]}`;
}

/** Warns of each path that went to a handler; conflicts first, as only they need the operator. */
export function reportNotices({ notices, changes, dryRun }: RunResult, terminal: Terminal): void {
  if (notices.length === 0) return;
  const saved = new Set(changes.filter((change) => 'saves' in change && change.saves).map(({ path }) => path));
  const conflicts = notices.filter(({ outcome }) => outcome === 'conflict');
  const others = notices.filter(({ outcome }) => outcome !== 'conflict');
  const shown = terminal.options.verbose ? others : others.slice(0, mostNoticesShown);
  for (const notice of [...conflicts, ...shown])
    terminal.warn(sentenceOf(notice, dryRun, saved.has(notice.path), terminal));
  if (shown.length === others.length) return;
  const history = saved.size > 0 ? " 'deploy restore' lists what the history keeps of them." : '';
  terminal.warn(
    `… and ${counted(others.length - shown.length, 'more path')} with local changes; -v shows them all.${history}`,
  );
}
