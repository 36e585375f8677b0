// A manifest has a hash for every local file, which would outweigh a small change. So it refers to the host's last one.
import { createHash } from 'node:crypto';
import type { Manifest, ReleaseEntry } from '../release/manifest';

/** A number stands for an entry of the earlier manifest, by its distance from the last that was taken from there. */
export interface ShortManifest extends Omit<Manifest, 'entries'> {
  readonly entries: readonly (ReleaseEntry | number)[];
}

function markOf(entry: ReleaseEntry): string {
  return createHash('sha256').update(JSON.stringify(entry)).digest('base64').slice(0, 12);
}

export function marksOf(earlier: Manifest | undefined): string[] {
  return earlier?.entries.map(markOf) ?? [];
}

export function shorten(manifest: Manifest, marks: readonly string[]): ShortManifest {
  const positions = new Map(marks.map((mark, position) => [mark, position]));
  let last = 0;
  const entries = manifest.entries.map((entry) => {
    const position = positions.get(markOf(entry));
    if (position === undefined) return entry;
    const distance = position - last;
    last = position;
    return distance;
  });
  return { ...manifest, entries };
}

export function lengthen(short: ShortManifest, earlier: Manifest | undefined): Manifest {
  let last = 0;
  const entries = short.entries.map((entry) => {
    if (typeof entry !== 'number') return entry;
    last += entry;
    return earlier?.entries[last] as ReleaseEntry;
  });
  return { ...short, entries };
}
