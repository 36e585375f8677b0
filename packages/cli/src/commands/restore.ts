import { resolve } from 'node:path';
import {
  chooseSaved,
  copySaved,
  listSaved,
  readHistory,
  restore,
  type SavedFile,
  type Session,
  withState,
} from '@stowline/core/run/entry';
import { printablePath } from '@stowline/core/support/entry';
import type { Invocation } from '../command';
import { showRunResult } from '../output/run-result';
import { counted, formatTime, table } from '../output/words';

function savedIn(session: Session): SavedFile[] {
  return listSaved(session, readHistory(session.site.stateDirectory));
}

function describe(saved: readonly SavedFile[]): object {
  return { saved: saved.map(({ id, time, path }) => ({ id, time, path })) };
}

export function run({
  args: [given],
  flags,
  options,
  terminal,
}: Invocation<{ from?: number; to?: string; dryRun?: boolean }>): Promise<void> {
  return withState(options, async (session) => {
    if (given === undefined) {
      const saved = savedIn(session);
      const rows = saved.map(({ id, time, path }) => [String(id), formatTime(time), printablePath(path)]);
      return terminal.result(
        () => describe(saved),
        () => (rows.length > 0 ? table([['Run', 'When', 'Path'], ...rows]) : 'The history holds no displaced edits.'),
      );
    }
    const path = resolve(options.workingDirectory, given);
    if (flags.to === undefined)
      return showRunResult(await restore(session, path, flags.from, flags.dryRun ?? false), terminal);
    const to = resolve(options.workingDirectory, flags.to);
    const files = chooseSaved(savedIn(session), path, flags.from);
    if (!flags.dryRun) await copySaved(files, path, to, session.reporter);
    terminal.result(
      () => describe(files),
      () => `${flags.dryRun ? 'Would copy' : 'Copied'} ${counted(files.length, 'file')} to ${to}.`,
    );
  });
}
