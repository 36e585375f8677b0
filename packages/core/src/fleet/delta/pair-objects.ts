import { type Manifest, moduleObjects } from '../release/manifest';

export function withoutVersions(name: string): string {
  return name.replace(/\d+([.-]\d+)*(-SNAPSHOT)?/g, '0');
}

/** Each object with the name that its next version will probably have too. */
function namedObjects(manifest: Manifest): [object: string, name: string][] {
  return [
    ...manifest.entries.flatMap((entry): [string, string][] =>
      entry.type === 'file' ? [[entry.sha256, entry.path]] : [],
    ),
    ...moduleObjects(manifest).map((object): [string, string] => [object, object.slice(64)]),
  ];
}

/** For each object that is missing, the one of `earlier` that is likeliest to resemble it. The last of them counts most. */
export function pairObjects(
  manifest: Manifest,
  missing: readonly string[],
  earlier: readonly Manifest[],
): Record<string, string> {
  const wanted = new Set(missing);
  const objects = namedObjects(manifest);
  const staying = new Set(objects.map(([object]) => object));
  // What the new release still holds is another file's, unless nothing else has the name.
  const held = earlier.flatMap(namedObjects).filter(([object]) => !wanted.has(object));
  const ranked = [
    ...held.filter(([object]) => staying.has(object)),
    ...held.filter(([object]) => !staying.has(object)),
  ];
  const byName = new Map(ranked.map(([object, name]) => [name, object]));
  const byLineage = new Map(ranked.map(([object, name]) => [withoutVersions(name), object]));
  return Object.fromEntries(
    objects.flatMap(([object, name]) => {
      const base = wanted.has(object) && (byName.get(name) ?? byLineage.get(withoutVersions(name)));
      return base ? [[object, base]] : [];
    }),
  );
}
