import { readlinkSync } from 'node:fs';
import { basename, isAbsolute, sep } from 'node:path';
import { type Problem, StowlineError } from './error';
import { lstatIfPresent, realPathOf, statIfPresent } from './files';
import { childOf, isWithin, parentOf, printablePath } from './paths';
import { shellWord } from './shell-word';
import { treeBehind } from './trees';

/** Where a path really is, unless a link on the way is not to be followed. */
interface Way {
  readonly real: string;
  readonly planted?: string;
}

const mostLinks = 40;

export function plantedLinkProblem(link: string): Problem {
  return {
    code: 'UNSAFE_LINK',
    message: `${printablePath(link)} is a link that root did not make, so root does not follow it.`,
    hint: `Remove it. If it is meant to be there, check where it leads and run: chown -h root ${shellWord(link)}`,
  };
}

/**
 * Root follows only its own links in a target, as whoever may write there could aim one at any file. It remembers what
 * it has seen, so make a new one to look again. For other users it finds nothing.
 */
export class LinkGuard {
  readonly isActive = process.getuid?.() === 0;
  private readonly ways = new Map<string, Way>();

  constructor(private readonly targets: readonly string[]) {}

  /** The first link that may not be followed on the way into a directory. */
  plantedOn(directory: string): string | undefined {
    return this.isActive ? this.wayInto(directory).planted : undefined;
  }

  /** Throws if the way into the directory is not safe, and else returns where it is. */
  enter(directory: string): string {
    if (!this.isActive) return directory;
    const { real, planted } = this.wayInto(directory);
    if (planted) throw new StowlineError(plantedLinkProblem(planted));
    return real;
  }

  private wayInto(directory: string): Way {
    let way = this.ways.get(directory);
    if (way) return way;
    way = this.isOperators(directory)
      ? { real: realPathOf(directory) }
      : this.step(this.wayInto(parentOf(directory)), basename(directory), mostLinks);
    this.ways.set(directory, way);
    return way;
  }

  /** The way to a target is the operator's choice, and so is a target that is a link to its owner's own directory. */
  private isOperators(directory: string): boolean {
    if (directory === parentOf(directory)) return true;
    if (this.targets.some((target) => target !== directory && isWithin(target, directory))) return false;
    if (this.targets.includes(directory)) return lstatIfPresent(directory)?.uid === statIfPresent(directory)?.uid;
    return this.targets.some((target) => isWithin(directory, target));
  }

  private step(from: Way, name: string, linksLeft: number): Way {
    if (from.planted || name === '' || name === '.') return from;
    if (name === '..') return { real: parentOf(from.real) };
    const real = childOf(from.real, name);
    const stats = lstatIfPresent(real);
    if (!stats?.isSymbolicLink()) return { real };
    const target = readlinkSync(real);
    const tree = treeBehind(real, target);
    if (tree) return { real: tree };
    if (stats.uid !== 0 || linksLeft === 0) return { real, planted: real };
    const start = isAbsolute(target) ? { real: sep } : from;
    return target.split(sep).reduce<Way>((way, next) => this.step(way, next, linksLeft - 1), start);
  }
}
