import { mapVersions, settleEndings, type TextMerge, type Versions } from './merge-lines';
import { mergeRegions, type Region, slice } from './merge-regions';
import { type PropertiesLine, readPropertiesLines, valuesOf } from './properties';
import { editProperties, writePropertiesLines } from './properties-edit';

type Lines = readonly PropertiesLine[];

/** Values are merged by key, and only they can conflict. Comments and order are then merged as well as they can be. */
export function mergeProperties(texts: Versions<string>, file: string): TextMerge {
  const versions = mapVersions(texts, (text) => readPropertiesLines(text, file));
  const { base, local, next } = mapVersions(versions, valuesOf);
  const wanted = new Map<string, string>();
  const conflicts: string[] = [];
  for (const key of new Set([...local.keys(), ...next.keys()])) {
    const [before, ours, theirs] = [base.get(key), local.get(key), next.get(key)];
    if (ours !== before && theirs !== before && ours !== theirs) conflicts.push(`key ${key}`);
    const value = ours === before ? theirs : ours;
    if (value !== undefined) wanted.set(key, value);
  }
  if (conflicts.length > 0) return { conflicts };

  const lines = settleEndings(chooseDefinitions(mergeLayout(versions), versions, wanted), versions);
  const written = valuesOf(lines);
  const corrections = new Map([...wanted].filter(([key, value]) => written.get(key) !== value));
  return { text: writePropertiesLines(editProperties(lines, corrections)) };
}

/** A definition is known by its key alone, so that a changed value never gets in the way of a changed comment. */
function identify(line: PropertiesLine): string {
  return line.entry ? `=${line.entry.key}` : line.text.trim();
}

function mergeLayout(versions: Versions<Lines>): Lines {
  const { base, local, next } = mapVersions(versions, (lines) => lines.map(identify));
  return mergeRegions(base, local, next).flatMap((region) =>
    region.take === 'conflict' ? combine(versions, region) : slice(versions[region.take], region[region.take]),
  );
}

/** Where both sides changed the layout: the operator's lines less the outdated comments, then the new lines. */
function combine(versions: Versions<Lines>, region: Region): Lines {
  const local = slice(versions.local, region.local);
  const next = slice(versions.next, region.next);
  const base = slice(versions.base, region.base);
  const known = mapVersions({ base, local, next }, (lines) => new Set(lines.map(identify)));
  const isOutdated = (line: PropertiesLine): boolean =>
    !line.entry && identify(line) !== '' && known.base.has(identify(line)) && !known.next.has(identify(line));
  const isNew = (line: PropertiesLine): boolean => !known.base.has(identify(line)) && !known.local.has(identify(line));
  return [...local.filter((line) => !isOutdated(line)), ...next.filter(isNew)];
}

/** Leaves each wanted key defined, in the words of the side that its value comes from, and no other key. */
function chooseDefinitions(layout: Lines, versions: Versions<Lines>, wanted: ReadonlyMap<string, string>): Lines {
  const definitions = mapVersions(versions, lastDefinitions);
  const fromLocal = new Set(versions.local);
  const localLayout = lastDefinitions(layout.filter((line) => fromLocal.has(line)));
  const effective = new Map([...lastDefinitions(layout), ...localLayout]);
  const choose = (key: string): Lines => {
    const [before, ours, theirs] = [definitions.base.get(key), definitions.local.get(key), definitions.next.get(key)];
    const keepsLocal = ours && (ours.entry?.value === wanted.get(key) || ours.entry?.lead !== before?.entry?.lead);
    const line = keepsLocal ? ours : theirs;
    return line ? [line] : [];
  };
  const placed = layout.flatMap((line) => {
    const key = line.entry?.key;
    if (key === undefined) return [line];
    if (!wanted.has(key)) return [];
    if (effective.get(key) === line) return choose(key);
    return fromLocal.has(line) ? [line] : [];
  });
  return [...placed, ...[...wanted.keys()].filter((key) => !effective.has(key)).flatMap(choose)];
}

function lastDefinitions(lines: Lines): Map<string, PropertiesLine> {
  return new Map(lines.flatMap((line) => (line.entry ? [[line.entry.key, line] as const] : [])));
}
