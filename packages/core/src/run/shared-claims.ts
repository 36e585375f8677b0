import { basename, join } from 'node:path';
import type { Plan } from '../plan/plan';
import { peekHeader, readIndex, type StateLocation } from '../state/index-file';
import type { IndexHeader } from '../state/records';
import { encodeState, readStateValue, type StateFormat } from '../state/state-file';
import { realPathOf, replacePrivate } from '../support/files';
import { firstFew } from '../support/first-few';
import { childOf, isWithin, parentOf, printablePath } from '../support/paths';
import { otherInstallations } from './installations';
import type { Session } from './session';

const mostPathsNamed = 5;
const foundFormat: StateFormat = { name: 'found-in-share', version: 1, whenDamaged: 'Delete it.' };

function foundFile({ stateDirectory }: StateLocation): string {
  return join(stateDirectory, 'found-in-share.jsonl');
}

function named(paths: readonly string[]): string {
  return firstFew(paths, mostPathsNamed, printablePath);
}

/** Two installations may reach one folder through different links. */
function withoutLinks(): (path: string) => string {
  const real = new Map<string, string>();
  return (path) => {
    const folder = parentOf(path);
    if (!real.has(folder)) real.set(folder, realPathOf(folder));
    return childOf(real.get(folder) as string, basename(path));
  };
}

/** Those of `paths` that another installation's index holds. `isInside` says that all of them lie in `targets`. */
function claimedBy(
  other: StateLocation,
  paths: readonly string[],
  targets: readonly string[],
  isInside: boolean,
): string[] {
  try {
    const header = peekHeader(other);
    const theirs = header ? [header.localDirectory, header.shareDirectory].map(realPathOf) : [];
    const overlaps = targets
      .map(realPathOf)
      .some((own) => theirs.some((their) => isWithin(own, their) || isWithin(their, own)));
    if (isInside && !overlaps) return [];
    const [real, names] = [withoutLinks(), new Set(paths.map((path) => basename(path)))];
    const files = [...readIndex(other).records].filter(
      ([path, { type }]) => type !== 'directory' && names.has(basename(path)),
    );
    const claimed = new Set(files.map(([path]) => real(path)));
    return paths.filter((path) => claimed.has(real(path)));
  } catch {
    // Its state is closed to us or of another version, and must not stop this run.
    return [];
  }
}

function isInShare({ localDirectory, shareDirectory }: IndexHeader, path: string): boolean {
  const isLocal = isWithin(localDirectory, path) && isWithin(shareDirectory, localDirectory);
  return !isLocal && isWithin(shareDirectory, path);
}

/** By their paths beneath the share, which may move. */
function readFound(site: StateLocation): string[] {
  return readStateValue<string[]>(foundFile(site), foundFormat) ?? [];
}

/** The state of another host cannot be seen. All that tells of it is that its files were there first. */
export function rememberFoundInShare({ site, options }: Session, header: IndexHeader, found: readonly string[]): void {
  const names = found.filter((path) => isInShare(header, path)).map((path) => path.slice(header.shareDirectory.length));
  if (names.length === 0) return;
  replacePrivate(
    foundFile(site),
    encodeState(foundFormat, [[...new Set([...readFound(site), ...names])]]),
    options.sync,
  );
}

/** `found` are the files that the run takes on and that were there before it. */
export function warnOfSharedFiles(session: Session, header: IndexHeader, plan: Plan, found: readonly string[]): void {
  const { reporter, site } = session;
  const removed = plan.changes.flatMap(({ action, type, path }) =>
    action === 'remove' && type !== 'directory' ? path : [],
  );
  const paths = [...found, ...removed];
  const targets = [header.localDirectory, header.shareDirectory];
  const isInside = paths.every((path) => targets.some((target) => isWithin(target, path)));
  const explained = new Set<string>();
  const advice = 'Let only one installation deploy each shared file.';
  for (const other of otherInstallations(session)) {
    const claimed = new Set(claimedBy(other, paths, targets, isInside));
    const [taken = [], lost = []] = [found, removed].map((some) => some.filter((path) => claimed.has(path)));
    const who = `Another installation (${other.stateDirectory}) also claims`;
    if (taken.length > 0)
      reporter.warn(`${who} ${named(taken)}. Whichever removes a file takes it from both. ${advice}`);
    if (lost.length > 0)
      reporter.warn(`${who} ${named(lost)}, which this run removes. Deploy that one again afterwards. ${advice}`);
    for (const path of claimed) explained.add(path);
  }
  const isOpen = (path: string): boolean => isInShare(header, path) && !explained.has(path);
  const taken = found.filter(isOpen);
  if (taken.length > 0)
    reporter.warn(
      `The share already holds ${named(taken)}. If another installation claims them too, whichever removes a file takes it from both. ${advice}`,
    );
  const wasFound = new Set(removed.some(isOpen) ? readFound(site) : []);
  const lost = removed.filter((path) => isOpen(path) && wasFound.has(path.slice(header.shareDirectory.length)));
  if (lost.length > 0)
    reporter.warn(
      `This run removes ${named(lost)}, which the share held before this installation came. Another installation may still claim them.`,
    );
}
