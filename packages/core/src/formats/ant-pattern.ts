// Not minimatch: it turns `*` into backtracking regular expressions, and differs from Ant on braces, brackets,
// `!`, `#`, dot files and `a/**` against `a`. Matching here takes at most pattern length times path length.

/** The segments of a pattern. As in Ant, `\` separates too and a trailing separator means `/**`. */
export function patternSegments(pattern: string): string[] {
  const slashed = pattern.replaceAll('\\', '/');
  return (slashed.endsWith('/') ? `${slashed}**` : slashed)
    .split('/')
    .filter((segment) => segment !== '' && segment !== '.');
}

export function hasWildcard(segment: string): boolean {
  return segment.includes('*') || segment.includes('?');
}

/** What follows the last wildcard. */
export function literalSuffix(segment: string): string {
  return segment.slice(Math.max(segment.lastIndexOf('*'), segment.lastIndexOf('?')) + 1);
}

/** `*` and `?` match within a name, `**` any number of names. Paths are relative, with forward slashes. */
export function compileAntPattern(pattern: string): (path: string) => boolean {
  const segments = patternSegments(pattern);
  if (!segments.some(hasWildcard)) {
    const literal = segments.join('/');
    return (path) => path === literal;
  }
  const suffix = literalSuffix(segments.at(-1) ?? '');
  const prefix = segments.slice(0, segments.findIndex(hasWildcard)).join('/');
  return (path) => path.endsWith(suffix) && path.startsWith(prefix) && matchPath(segments, path);
}

/** Only the latest `**` is ever retried, which is enough and keeps the work polynomial. */
export function matchPath(segments: readonly string[], path: string): boolean {
  let index = 0;
  let start = 0;
  let retryIndex = -1;
  let retryStart = 0;
  while (start < path.length) {
    const segment = segments[index];
    const end = endOfName(path, start);
    if (segment === '**') {
      retryIndex = ++index;
      retryStart = start;
      if (index === segments.length) return true;
    } else if (segment !== undefined && matchName(segment, path, start, end)) {
      index++;
      start = end + 1;
    } else if (retryIndex >= 0) {
      index = retryIndex;
      retryStart = endOfName(path, retryStart) + 1;
      start = retryStart;
    } else return false;
  }
  while (segments[index] === '**') index++;
  return index === segments.length;
}

function endOfName(path: string, start: number): number {
  const slash = path.indexOf('/', start);
  return slash < 0 ? path.length : slash;
}

/** Matches the part of `path` from `start` to `end` against one segment. */
export function matchName(segment: string, path: string, start: number, end: number): boolean {
  let index = 0;
  let position = start;
  let retryIndex = -1;
  let retryPosition = 0;
  while (position < end) {
    const wanted = segment[index];
    if (wanted === '*') {
      retryIndex = ++index;
      retryPosition = position;
      if (index === segment.length) return true;
    } else if (wanted === '?' || wanted === path[position]) {
      index++;
      position++;
    } else if (retryIndex >= 0) {
      index = retryIndex;
      position = ++retryPosition;
    } else return false;
  }
  while (segment[index] === '*') index++;
  return index === segment.length;
}
