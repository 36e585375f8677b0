import { chmodSync, lstatSync } from 'node:fs';
import { copyLikeness, dueOwnerOf, type Pair } from '../../apply/copy-likeness';
import { markedAmong } from '../../apply/marked-files';
import { unreadAttributesText } from '../../apply/system-calls';
import { firstFew } from '../../support/first-few';
import { describeOwner, hasOwner, withoutGroupRights } from '../../support/owners';
import { printablePath } from '../../support/paths';
import type { Reporter } from '../../support/reporter';

const mostPathsNamed = 3;

/** False if its group had no rights of its own. */
function closeToGroup([, copy]: Pair): boolean {
  const stats = lstatSync(copy);
  const mode = stats.mode & 0o7777;
  if (!stats.isFile() || mode === withoutGroupRights(mode)) return false;
  chmodSync(copy, withoutGroupRights(mode));
  return true;
}

/** Makes the copies of saved files like their originals, and names those that are not. Nobody gains access by one. */
export async function dressCopies(pairs: readonly Pair[], reporter: Reporter): Promise<void> {
  const { owners, attributes, unread } = await copyLikeness(pairs);
  const warn = (some: readonly Pair[], text: string): void => {
    const paths = some.map(([, copy]) => copy.toString());
    if (paths.length > 0) reporter.warn(`${firstFew(paths, mostPathsNamed, printablePath)} ${text}.`);
  };
  const names = owners.map((pair) => describeOwner(dueOwnerOf(pair)));
  for (const name of new Set(names))
    warn(
      owners.filter((_, row) => names[row] === name),
      `belonged to ${name}, which this user has no right to keep`,
    );
  warn(attributes, 'could not keep an ACL or extended attributes');
  warn(unread, unreadAttributesText);
  const marked = markedAmong(unread.map(([original]) => original.toString()));
  // Without its ACL, a file's mask would become the rights of its group.
  const exposed = [
    ...owners.filter((pair) => !hasOwner(lstatSync(pair[1]), { gid: dueOwnerOf(pair).gid })),
    ...attributes,
    ...unread.filter(([original]) => marked.has(original.toString())),
  ];
  warn(
    exposed.filter(closeToGroup),
    'gives its group no rights of its own, as they would go to other users than before',
  );
}
