import { basename, dirname } from 'node:path';
import type { Deployment, DestinationSelection, FilterValue } from 'stowline';

export function clusterFile(d: Deployment, name: string): string {
  return d.target.share('system/config/cluster', name);
}

export function only(file: string): DestinationSelection {
  return { dir: dirname(file), include: basename(file) };
}

const ensured = new WeakMap<Deployment, Set<string>>();

/** Deploys an empty file for the filters to fill, unless a component ships one. */
export function ensureFile(d: Deployment, name: string, file: string): void {
  const files = ensured.get(d) ?? new Set();
  if (!files.has(file)) d.files.add(name, { content: { [basename(file)]: '' }, into: dirname(file), fallback: true });
  ensured.set(d, files.add(file));
}

export type Properties = Readonly<Record<string, FilterValue | null | undefined>>;

/** Sets the keys that have a value. With none, the file stays as shipped. */
export function setProperties(d: Deployment, name: string, file: string, values: Properties): void {
  const entries = Object.entries(values).flatMap(([key, value]) =>
    value === undefined ? [] : [[key, value] as const],
  );
  if (entries.length === 0) return;
  ensureFile(d, name, file);
  d.filters.overrideProperties(name, { ...only(file), properties: Object.fromEntries(entries) });
}

/** The file is private to its owner, and diffs hide the lines with these texts, however short they are. */
export function markSecrets(d: Deployment, name: string, file: string, texts: readonly string[]): void {
  d.filters.add(`${name}Secrets`, {
    ...only(file),
    filter(filtered): undefined {
      for (const text of texts) filtered.markSecret(text);
    },
  });
}

/** Adds lines at the end of a text, with the line ending that it has. */
export function appendLines(text: string, lines: readonly string[]): string {
  const ending = text.includes('\r\n') ? '\r\n' : '\n';
  return (text === '' || text.endsWith('\n') ? text : text + ending) + lines.map((line) => line + ending).join('');
}

/** `host:port`, with the brackets that an IPv6 address needs there. */
export function authority(host: string, port: FilterValue): string {
  return `${host.includes(':') && !host.startsWith('[') ? `[${host}]` : host}:${port}`;
}
