import { statSync } from 'node:fs';
import { join, posix, relative, sep } from 'node:path';
import { type Deployment, deployed, type Source, textFilter } from 'stowline';
import { at, currentLocation, textOf, unsupported, type Value } from '../../groovy';
import { resolved } from '../values';
import type { CopySpec } from './copy-spec';
import { FileTree } from './file-trees';
import { placementOf, type Reach, type Rules } from './placement';
import type { TextEdit } from './text-edits';

/** The vendor's plugins make these on some hosts, and scripts add to them on all. */
export const pluginFileSets = ['local', 'share', 'cartridge', 'jar', 'ivy', 'javadoc'];

function rulesOf(spec: CopySpec, outer?: Rules): Rules[] {
  const into = outer && spec.into !== null ? at(spec.position, () => textOf(resolved(spec.into))) : '';
  const own: Rules = {
    ...outer,
    ...spec.options,
    spec,
    prefix: posix.join(outer?.prefix ?? '.', into.replaceAll('\\', '/')),
    includes: [...(outer?.includes ?? []), ...spec.includes],
    excludes: [...(outer?.excludes ?? []), ...spec.excludes],
    actions: [...(outer?.actions ?? []), ...spec.actions],
  };
  return [own, ...spec.children.flatMap((child) => rulesOf(child, own))];
}

function listed(value: Value): Value[] {
  const given = resolved(value);
  return Array.isArray(given) ? given.flatMap(listed) : [given];
}

/** Nothing for a path that does not exist, which the vendor passes over. */
function reachOf(value: Value, { spec, optional }: Rules): (Reach & { from: Source }) | undefined {
  const { project, name } = spec;
  const from = value instanceof FileTree ? value.source() : project.file(value).absolute;
  const patterns = value instanceof FileTree ? [...value.narrowed, value] : [];
  if (typeof from !== 'string') return { from, patterns };
  const { target } = project.build;
  const local = project.file(from);
  const stats = statSync(from, { throwIfNoEntry: false });
  const isInTarget = [target.localDirectory, target.shareDirectory].some((folder) => from.startsWith(folder + sep));
  // Gradle would find there what earlier tasks have written. Here nothing is written before all is planned.
  if (isInTarget && !stats?.isFile()) return { from: deployed(from), patterns };
  if (stats) return { from, patterns, local, isFolder: stats.isDirectory() };
  const message = `The source ${from} of the file set '${name}' (${currentLocation()}) does not exist, and is passed over.`;
  if (!optional) project.api.site.reporter.warn(message);
  return undefined;
}

function addEdits(
  { name, project }: CopySpec,
  d: Deployment,
  dir: string,
  edits: ReadonlyMap<string, TextEdit[]>,
): void {
  const filter = textFilter((text, { path }) => {
    const own = edits.get(relative(dir, path).replaceAll(sep, '/')) ?? [];
    return own.reduce((edited, edit) => edit(edited, path), text);
  });
  d.filters.add(`${name} (CopySpec)`, {
    dir,
    include: (path) => edits.has(path),
    optional: true,
    filter: (file) => (file.project === project.api.path ? filter(file) : undefined),
  });
}

/** Makes one file set for each source. The first has the spec's name, and its task stands for them all. */
export function declareFiles(top: CopySpec, d: Deployment): void {
  const { name, project } = top;
  const existing = d.files.has(name) ? d.files.get(name) : undefined;
  if (!existing && !top.hasSources) {
    const message = `The file set '${name}' (${currentLocation()}) does nothing: it has no 'from', and no plugin makes it.`;
    if (!pluginFileSets.includes(name) && !top.options.optional) project.api.site.reporter.warn(message);
    return;
  }
  const given = top.into ?? existing?.into;
  if (given === undefined) throw unsupported(`The file set '${name}' has no 'into'.`, 'Name its destination.');
  top.destination = project.file(given);
  const destination = top.destination.absolute;
  const all = rulesOf(top);
  const edits = new Map<string, TextEdit[]>();
  if (existing) {
    const { include = [], exclude = [], ...options } = placementOf(all[0] as Rules, { patterns: [] }, edits);
    existing
      .set({ ...options, into: destination })
      .include(...[include].flat())
      .exclude(...[exclude].flat());
  }
  const task = (set: string): string => `deploy${set.charAt(0).toUpperCase()}${set.slice(1)}Files`;
  let count = existing ? 1 : 0;
  for (const rules of all) {
    at(rules.spec.position, () => {
      for (const reach of listed(rules.spec.sources).flatMap((value) => reachOf(value, rules) ?? [])) {
        const own = ++count === 1 ? name : `${name}-${count}`;
        const options = placementOf(rules, reach, edits);
        const into = options.place ? destination : join(destination, rules.prefix);
        d.files.add(own, { ...options, from: reach.from, into, followLinks: reach.isFolder, optional: rules.optional });
        if (own !== name) project.api.tasks.get(task(name)).dependsOn(task(own));
      }
    });
  }
  if (all.some(({ spec }) => spec.mayEdit)) addEdits(top, d, destination, edits);
}
