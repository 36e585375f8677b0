import { basename } from 'node:path';
import { childrenOf } from '../../support/files';
import { childOf, parentOf, printablePath } from '../../support/paths';
import type { Reporter } from '../../support/reporter';

const mostWarnings = 20;
/** Programs load these by the folder, and any number in their names is a version. */
const library = /\.(?:jar|war|ear|aar|rar|zip|tgz|tar(?:\.\w{2,3})?|so|dll|dylib|exe|whl|egg|gem|phar|nupkg|node)$/i;

interface Versioned {
  /** The name without its version. */
  readonly stem: string;
  readonly version: string;
}

/** Elsewhere a number may well count pages or days, so it takes a dotted one, as in `tomcat-9.0`. */
function versioned(name: string): Versioned | undefined {
  const [, shared, number = ''] = /^(.+\.so)((?:\.\d+)+)$/.exec(name) ?? [];
  if (shared) return { stem: `${shared}${number.split('.').length}`, version: number };
  const ending = library.exec(name)?.[0];
  const rest = ending ? name.slice(0, -ending.length) : name;
  const [, stem, version, tail = ''] =
    (ending ? /^(.+?)[-_.]v?(\d+(?:[._]\d+)*)(?![a-z]{2})(.*)$/i : /^(.+?)[-_]v?(\d+(?:\.\d+)+)(.*)$/).exec(rest) ?? [];
  if (!stem || !version) return ending ? { stem: name.toLowerCase(), version: '' } : undefined;
  // `-sources` or `-linux` makes another file of one version, and `-SNAPSHOT` another version.
  const isQualifier = ending && /^[-_.]?(?:snapshot|rc|alpha|beta|m\d|final|release|ga|sp|\d)/i.test(tail);
  return { stem: (stem + (ending ?? tail)).toLowerCase(), version: version + (isQualifier ? tail : '') };
}

/** Whether `other` looks like another version of `name`. */
export function isOtherVersion(name: string, other: string): boolean {
  const [own, theirs] = [versioned(name), versioned(other)];
  return own !== undefined && own.stem === theirs?.stem && own.version !== theirs.version;
}

/** `arriving` are the paths that become ours, and `isKnown` tells those that the run looks after. */
export function warnOfLeftovers(
  arriving: readonly string[],
  isKnown: (path: string) => boolean,
  reporter: Reporter,
): void {
  const strangers = new Map<string, Map<string | undefined, string[]>>();
  const strangersIn = (directory: string): Map<string | undefined, string[]> => {
    const byStem = new Map<string | undefined, string[]>();
    for (const { name } of childrenOf(directory)) {
      const stem = versioned(name)?.stem;
      if (stem && !isKnown(childOf(directory, name))) byStem.set(stem, [...(byStem.get(stem) ?? []), name]);
    }
    strangers.set(directory, byStem);
    return byStem;
  };
  const leftovers = new Map<string, string>();
  for (const path of arriving) {
    const [directory, name] = [parentOf(path), basename(path)];
    const byStem = strangers.get(directory) ?? strangersIn(directory);
    for (const other of byStem.size > 0 ? (byStem.get(versioned(name)?.stem) ?? []) : [])
      if (isOtherVersion(name, other)) leftovers.set(childOf(directory, other), name);
  }
  for (const [path, name] of [...leftovers].slice(0, mostWarnings))
    reporter.warn(
      `${printablePath(path)} looks like a leftover: another version of ${printablePath(name)}. It is not Stowline's, so it stays until you remove it.`,
    );
  if (leftovers.size > mostWarnings) reporter.warn(`… and ${leftovers.size - mostWarnings} more likely leftovers.`);
}
