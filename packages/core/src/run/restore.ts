import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { keepIndexedDirectories, keptSource } from '../plan/earlier-state';
import { readDisplaced } from '../state/displaced';
import type { HistoryEntry } from '../state/history';
import type { Entry } from '../state/records';
import { StowlineError } from '../support/error';
import { copyTree, lstatIfPresent } from '../support/files';
import { isWithin } from '../support/paths';
import { DesiredTree } from '../tasks/desired-tree';
import type { OpenState } from './open-state';
import { type PreparedRun, plannerFor } from './prepared-run';
import type { Session } from './session';

/** A local edit or an unknown file that a run displaced. */
export interface SavedFile {
  readonly path: string;
  /** The run that displaced it. */
  readonly id: number;
  readonly time: string;
  readonly was: Entry;
  readonly file: string;
}

/** Oldest first. */
export function listSaved({ site }: Session, history: readonly HistoryEntry[]): SavedFile[] {
  return history
    .filter(({ saved }) => saved > 0)
    .flatMap(({ id, time, directory }) => {
      const { paths, fileOf } = readDisplaced(directory, site.installationDirectory);
      return paths.flatMap(({ path, saved, was }) => {
        const file = saved ? fileOf(path) : undefined;
        return file && was ? [{ path, id, time, was, file }] : [];
      });
    });
}

/** The newest saved copy of a path, or of each path beneath it. */
export function chooseSaved(saved: readonly SavedFile[], path: string, id: number | undefined): SavedFile[] {
  const matching = saved.filter((file) => isWithin(path, file.path) && (id === undefined || file.id === id));
  if (matching.length > 0) return [...new Map(matching.map((file) => [file.path, file])).values()];
  throw new StowlineError({
    code: 'NOTHING_SAVED',
    message: `The history holds no displaced edit of ${path}${id === undefined ? '' : ` from run ${id}`}.`,
    hint: "'deploy restore' without a path lists those that it holds.",
  });
}

/** Copies saved files to a place outside the deployment's care, where nothing is in the way. */
export function copySaved(files: readonly SavedFile[], path: string, to: string): void {
  if (lstatIfPresent(to))
    throw new StowlineError({ code: 'FILE_EXISTS', message: `${to} exists.`, hint: 'Give --to a path that does not.' });
  for (const saved of files) {
    const destination = to + saved.path.slice(path.length);
    mkdirSync(dirname(destination), { recursive: true });
    copyTree(saved.file, destination);
  }
}

/** Puts saved files back as the local changes that they were: the index goes on saying what was shipped. */
export function prepareRestore(
  session: Session,
  state: OpenState,
  files: readonly SavedFile[],
  lastRun: number,
): PreparedRun {
  const { index } = state;
  const tree = new DesiredTree();
  for (const { path, was, file } of files) {
    const record = index.records.get(path);
    const desired = tree.leaf(path, was.type, was.mode, { task: record?.task ?? ':deploy', running: true });
    const source = was.type === 'file' ? keptSource(path, file) : undefined;
    Object.assign(desired, { content: was.content, source, indexAs: record ?? null });
  }
  keepIndexedDirectories(tree, index);
  return {
    command: 'restore',
    state,
    header: index.header,
    restores: lastRun,
    resources: { changes: [], resources: index.header?.resources ?? [] },
    plan: async (suspects) =>
      (await plannerFor(session, index, suspects, { tree, isObsolete: () => false })).makePlan(),
  };
}
