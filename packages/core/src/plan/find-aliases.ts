import type { Problem } from '../support/error';
import { isWithin, printablePath } from '../support/paths';
import type { Desired } from '../tasks/desired-tree';
import type { PlanInput } from './plan';

/** The other desired directories that each of the operator's links leads to. Mostly there are none. */
function twinsOf(links: readonly string[], { desired, disk }: PlanInput): { link: string; twin: string }[] {
  const ends = links.map((link) => ({ link, real: disk.identityOf(link) }));
  return ends.flatMap(({ link, real }) => {
    const throughLinks = ends
      .filter((end) => isWithin(end.real, real))
      .map((end) => end.link + real.slice(end.real.length));
    return [real, ...throughLinks].filter((twin) => twin !== link && desired.has(twin)).map((twin) => ({ link, twin }));
  });
}

/** Two desired paths are one file when a link such as `lib64 -> lib` joins their directories. */
export function findAliases(links: readonly string[], input: PlanInput): Problem[] {
  const problems: Problem[] = [];
  const reported = new Set<Desired>();
  for (const { link, twin } of twinsOf(links, input)) {
    for (const one of input.desired.values()) {
      if (one.type === 'directory' || reported.has(one) || !isWithin(link, one.path)) continue;
      const other = input.desired.get(twin + one.path.slice(link.length));
      if (!other) continue;
      reported.add(other);
      problems.push({
        code: 'DUPLICATE_PATH',
        message: `${printablePath(one.path)} of ${one.claimant.task} and ${printablePath(other.path)} of ${other.claimant.task} are one path, through the link ${link}.`,
        hint: 'Exclude one of them, or make the link a directory.',
      });
    }
  }
  return problems;
}
