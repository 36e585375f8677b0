import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Pair } from '../../apply/copy-likeness';
import { keepIndexedDirectories } from '../../plan/earlier-state';
import { checkedSource } from '../../plan/kept-copies';
import { readDisplaced } from '../../state/displaced';
import type { HistoryEntry } from '../../state/history';
import type { Entry } from '../../state/records';
import { StowlineError } from '../../support/error';
import { copyTree, lstatIfPresent } from '../../support/files';
import { isWithin } from '../../support/paths';
import type { Reporter } from '../../support/reporter';
import { DesiredTree } from '../../tasks/desired-tree';
import type { ContentSource } from '../../workers/content-source';
import type { OpenState } from '../open-state';
import { type PreparedRun, plannerFor } from '../prepared-run';
import type { Session } from '../session';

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
    .filter(({ saved, outcome }) => saved > 0 && outcome !== 'reverted')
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

function sourceOf({ path, file, was }: SavedFile): ContentSource | undefined {
  const source = was.type === 'file' && was.content !== undefined ? checkedSource(file, was.content) : undefined;
  // An unknown file was moved away unread, so there is no hash to hold it to.
  const size = was.content === undefined ? lstatIfPresent(file)?.size : undefined;
  if (source || was.type !== 'file') return source;
  if (size !== undefined) return { file, size };
  throw new StowlineError({
    code: 'STATE_DAMAGED',
    message: `${file}, the history's copy of ${path}, is lost or has changed.`,
    hint: "Look at what is left of it, or pick another run's copy with --from.",
  });
}

/** Copies saved files to a place outside the deployment's care, where nothing is in the way. */
export async function copySaved(
  files: readonly SavedFile[],
  path: string,
  to: string,
  reporter: Reporter,
): Promise<void> {
  if (lstatIfPresent(to))
    throw new StowlineError({ code: 'FILE_EXISTS', message: `${to} exists.`, hint: 'Give --to a path that does not.' });
  for (const saved of files) sourceOf(saved);
  const pairs: Pair[] = [];
  for (const saved of files) {
    const destination = to + saved.path.slice(path.length);
    mkdirSync(dirname(destination), { recursive: true });
    copyTree(saved.file, destination);
    pairs.push([saved.file, destination, saved.was.owner]);
  }
  await (await import('./dress-copies')).dressCopies(pairs, reporter);
}

/** Puts saved files back as the local changes that they were: the index goes on saying what was shipped. */
export function prepareRestore(session: Session, state: OpenState, files: readonly SavedFile[]): PreparedRun {
  const { index } = state;
  const tree = new DesiredTree();
  for (const saved of files) {
    const { path, was } = saved;
    const record = index.records.get(path);
    const desired = tree.leaf(path, was.type, was.mode, { task: record?.task ?? ':deploy', running: true });
    Object.assign(desired, { content: was.content, source: sourceOf(saved), indexAs: record ?? null });
    Object.assign(desired, { owner: record?.owner, former: { file: saved.file, owner: was.owner } });
  }
  keepIndexedDirectories(tree, index);
  return {
    command: 'restore',
    state,
    header: index.header,
    held: () => index.header?.held,
    resources: { changes: [], resources: index.header?.resources ?? [] },
    plan: async (suspects) =>
      (await plannerFor(session, index, suspects, { tree, isObsolete: () => false })).makePlan(),
  };
}
