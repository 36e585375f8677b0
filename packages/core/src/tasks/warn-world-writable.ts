import type { ProjectNode } from '../model/project-node';
import { firstFew } from '../support/first-few';
import { isWindows, isWithin, printablePath } from '../support/paths';
import type { Reporter } from '../support/reporter';

const mostNamed = 3;

/** `paths` are those that an archive makes writable by all. One whose mode a script chooses is its own affair. */
export function warnWorldWritable(
  archive: string,
  paths: readonly string[],
  projects: Iterable<ProjectNode>,
  reporter: Reporter,
): void {
  const declared = [...projects].map(({ declarations }) => declarations);
  const [permissions, directories] = [
    declared.flatMap(({ permissions }) => permissions.all).filter(({ mode }) => mode !== undefined),
    declared.flatMap(({ directories }) => directories.all).filter(({ mode }) => mode !== undefined),
  ];
  const open = paths.filter(
    (path) => !permissions.some((one) => isWithin(one.path, path)) && !directories.some((one) => one.path === path),
  );
  if (open.length === 0 || isWindows) return;
  reporter.warn(
    `${archive} makes ${firstFew(open, mostNamed, printablePath)} world-writable, so any user of this host could change what is deployed. Choose the modes with the file set's 'mode' or with d.permissions.add(…).`,
  );
}
