import type { Data } from '../document/data';
import { shiftText } from '../document/tree';
import { type PropertiesLine, readPropertiesLines, valuesOf } from '../properties';
import { editProperties, writePropertiesLines } from '../properties-edit';
import { properties } from '../syntaxes/properties';
import { lineEndingOf } from '../text';
import { mergedByLine } from './data';
import { settleEndings } from './lines';
import { innerIndent } from './long-values';
import { mergeRegions, type Region, slice } from './regions';
import { changed, mapVersions, type Versions } from './versions';

type Lines = readonly PropertiesLine[];

/**
 * Writes the values that the merge decided, with comments and order merged as well as they can be. Properties have a
 * writer of their own, as a key may be defined again anywhere and only the last definition counts.
 */
export function mergeProperties(texts: Versions<string>, decided: Data, file: string): string {
  const versions = mapVersions(texts, (text) => readPropertiesLines(text, file));
  const definitions = mapVersions(versions, lastDefinitions);
  const wanted = new Map<string, string>();
  const continued = new Map<string, PropertiesLine>();
  for (const [key, data] of decided.kind === 'map' ? decided.entries : []) {
    if (data.kind !== 'scalar') continue;
    const sources = mapVersions(definitions, (lines) => lines.get(key)?.text ?? '');
    const line = data.meaning === mergedByLine ? continuedLine(data.source, sources, file) : undefined;
    if (line) continued.set(key, line);
    wanted.set(key, line?.entry?.value ?? String(data.value));
  }
  const chosen = settleEndings(chooseDefinitions(mergeLayout(versions), versions, wanted), versions);
  const effective = lastDefinitions(chosen);
  const lines = chosen.map((line) => {
    const merged = line.entry && effective.get(line.entry.key) === line && continued.get(line.entry.key);
    return merged
      ? { ...merged, text: merged.text.replaceAll('\n', lineEndingOf(line.text)), ending: line.ending }
      : line;
  });
  const written = valuesOf(lines);
  const corrections = new Map([...wanted].filter(([key, value]) => written.get(key) !== value));
  return writePropertiesLines(editProperties(lines, corrections));
}

function continuedLine(source: string, sources: Versions<string>, file: string): PropertiesLine | undefined {
  const indent = changed(mapVersions(sources, (text) => innerIndent(text, properties)));
  return readPropertiesLines(shiftText(source, '', indent, false), file)[0];
}

/** A definition is known by its key alone, so that a changed value never gets in the way of a changed comment. */
function identify(line: PropertiesLine): string {
  return line.entry ? `=${line.entry.key}` : line.text.trim();
}

function mergeLayout(versions: Versions<Lines>): Lines {
  const ids = mapVersions(versions, (lines) => lines.map(identify));
  return mergeRegions(ids, true).flatMap((region) =>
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
