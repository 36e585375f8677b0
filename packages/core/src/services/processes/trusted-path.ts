import { readlinkSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { StowlineError } from '../../support/error';
import { lstatIfPresent, realPathOf } from '../../support/files';

const mostLinks = 40;

function followOwnLinks(path: string, linksLeft: number): string {
  if (dirname(path) === path) return path;
  const here = join(followOwnLinks(dirname(path), linksLeft), basename(path));
  const stats = lstatIfPresent(here);
  if (!stats?.isSymbolicLink() || linksLeft === 0) return here;
  if (stats.uid === 0) return followOwnLinks(resolve(dirname(here), readlinkSync(here)), linksLeft - 1);
  throw new StowlineError({
    code: 'UNSAFE_LOG',
    message: `${here} is a link that belongs to user ${stats.uid}, so root does not follow it to a log.`,
    hint: "Remove the link, or name the real file as 'log'.",
  });
}

/** The path without its links. Root follows only its own, as a service could aim one at any file. */
export function trustedPath(path: string): string {
  return process.getuid?.() === 0 ? followOwnLinks(path, mostLinks) : realPathOf(path);
}
