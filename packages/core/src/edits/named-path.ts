import { basename, dirname, join, relative, resolve } from 'node:path';
import type { Session } from '../run/session';
import type { Index } from '../state/records';
import { realPathOf } from '../support/files';
import { isWithin } from '../support/paths';
import { withoutTrees } from '../support/trees';

/** How the index may spell a path that somebody typed: it may have been reached through a link, or start at a target. */
export function spellingsOf(given: string, { options, config }: Session, { header }: Index): string[] {
  const path = resolve(options.workingDirectory, given);
  const real = withoutTrees(join(realPathOf(dirname(path)), basename(path)));
  const targets = [header, config].flatMap((own) => (own ? [own.localDirectory, own.shareDirectory] : []));
  const throughLinks = targets.flatMap((target) => {
    const realTarget = withoutTrees(realPathOf(target));
    return isWithin(realTarget, real) ? join(target, relative(realTarget, real)) : [];
  });
  return [path, real, ...throughLinks, ...targets.map((target) => resolve(target, given))];
}
