import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { Preview, PreviewOptions } from '../api/steps';
import { compileSelection } from '../formats/selection';
import type { Plan } from '../plan/plan';
import { type PreviewEntry, previewEntries } from '../plan/preview-entries';
import type { Targets } from '../state/records';
import { errorCode, StowlineError } from '../support/error';
import { lstatIfPresent, namesIn, removeTree, unlessMissing } from '../support/files';
import { stopIfInterrupted } from '../support/interruption';
import { isWithin, printablePath, slashPathFrom } from '../support/paths';
import { sizeOf } from '../workers/content-source';
import { transferAll } from '../workers/transfer-all';
import type { Session } from './session';

const prefix = 'stowline-preview-';
const filesBetweenPauses = 500;
/** What is running must not find its disk full. */
const mostOfFreeSpace = 0.9;

function isGone(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'ESRCH';
  }
}

/** In the state where possible, as the temporary folder is often small or forbids programs. It is closed to others. */
function makeFolder({ site }: Session, { group }: PreviewOptions): string {
  const isOwn = (path: string): boolean => lstatIfPresent(path)?.uid === (process.getuid?.() ?? 0);
  const parent = group === undefined && isOwn(site.stateDirectory) ? site.stateDirectory : tmpdir();
  for (const name of namesIn(parent).filter((candidate) => candidate.startsWith(prefix))) {
    const pid = Number.parseInt(name.slice(prefix.length), 10);
    if (isOwn(join(parent, name)) && isGone(pid)) removeTree(join(parent, name));
  }
  return fs.realpathSync(fs.mkdtempSync(join(parent, `${prefix}${process.pid}-`)));
}

function refuseTooLarge(entries: readonly PreviewEntry[], folder: string): void {
  const bytes = entries.reduce((sum, { source }) => sum + (source ? sizeOf(source) : 0), 0);
  const { bavail, bsize } = fs.statfsSync(folder);
  if (bytes <= bavail * bsize * mostOfFreeSpace) return;
  const megabytes = (amount: number): string => `${Math.ceil(amount / 1e6)} MB`;
  throw new StowlineError({
    code: 'PREVIEW_TOO_LARGE',
    message: `A preview of the target takes ${megabytes(bytes)}, and ${dirname(folder)} has ${megabytes(bavail * bsize)} free.`,
    hint: "Leave data and logs out with the action's 'exclude', or free some space.",
  });
}

/** Copies, never hard links: a validator may write, as `nginx -t` does to its logs. */
async function write(
  entries: readonly PreviewEntry[],
  pathOf: (path: string) => string,
  session: Session,
): Promise<void> {
  const packed: PreviewEntry[] = [];
  for (const [number, entry] of entries.entries()) {
    const { path, source, linkTarget } = entry;
    if (number % filesBetweenPauses === 0) await stopIfInterrupted(session.signal);
    if (linkTarget !== undefined) {
      const meant = resolve(dirname(path), linkTarget);
      const isSame = resolve(dirname(pathOf(path)), linkTarget) === pathOf(meant);
      fs.symlinkSync(isSame ? linkTarget : pathOf(meant), pathOf(path));
    } else if (!source) fs.mkdirSync(pathOf(path), { recursive: true });
    else if (!('file' in source)) packed.push(entry);
    else {
      const copy = (): void => fs.copyFileSync(source.file, pathOf(path), fs.constants.COPYFILE_FICLONE);
      // A running program's own files come and go.
      if (source.file === path) unlessMissing(copy);
      else copy();
    }
  }
  await transferAll(
    {
      label: 'Previewing',
      items: packed,
      transferOf: ({ path, source = { bytes: new Uint8Array() } }) => ({ source, to: pathOf(path) }),
      done: () => {},
    },
    session,
  );
  for (const { path, type, mode, owner } of entries.toReversed()) {
    unlessMissing(() => {
      if (owner && process.getuid?.() === 0) fs.lchownSync(pathOf(path), owner.uid ?? -1, owner.gid ?? -1);
      if (type !== 'link') fs.chmodSync(pathOf(path), mode);
    });
  }
}

/** Builds the target as the plan would leave it, in a folder that is gone when `use` is done. */
export async function withPreview<Result>(
  session: Session,
  { changes }: Plan,
  { localDirectory, shareDirectory }: Targets,
  options: PreviewOptions,
  use: (preview: Preview) => Result | Promise<Result>,
): Promise<Result> {
  const folder = makeFolder(session, options);
  try {
    const isShareChanged = changes.some(({ path }) => isWithin(shareDirectory, path));
    const roots = [...new Set([localDirectory, ...(isShareChanged ? [shareDirectory] : [])])];
    // Whole paths are mirrored, so that the way from one target to the other stays the same.
    const mirrored = (path: string): string => join(folder, path.replace(/^(\w):/, '$1'));
    const pathOf = (path: string): string => (roots.some((root) => isWithin(root, path)) ? mirrored(path) : path);
    const matches = options.exclude?.length ? compileSelection({ include: options.exclude }) : undefined;
    const isChosen = (root: string, path: string): boolean =>
      path !== root && isWithin(root, path) && Boolean(matches?.(slashPathFrom(root, path)));
    const entries = previewEntries(changes, {
      roots,
      isExcluded: (path) =>
        path === session.site.stateDirectory ||
        path === folder ||
        (matches !== undefined && roots.some((root) => isChosen(root, path))),
      onUnreadable: (path) => session.reporter.warn(`${printablePath(path)} cannot be read, so the preview lacks it.`),
    });
    refuseTooLarge(entries, folder);
    for (const root of roots) fs.mkdirSync(mirrored(root), { recursive: true });
    for (const root of roots)
      for (let above = mirrored(root); above !== folder; above = dirname(above)) fs.chmodSync(above, 0o755);
    await write(entries, pathOf, session);
    if (!isShareChanged && !lstatIfPresent(mirrored(shareDirectory)) && !isWithin(localDirectory, shareDirectory)) {
      fs.mkdirSync(dirname(mirrored(shareDirectory)), { recursive: true });
      fs.symlinkSync(shareDirectory, mirrored(shareDirectory), 'junction');
    }
    if (options.group !== undefined) {
      fs.chownSync(folder, -1, options.group);
      fs.chmodSync(folder, 0o710);
    }
    return await use({ localDirectory: pathOf(localDirectory), shareDirectory: pathOf(shareDirectory), pathOf });
  } finally {
    removeTree(folder);
  }
}
