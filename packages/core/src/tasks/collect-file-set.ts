import { posix } from 'node:path';
import type { FileSetOptions } from '../api/deployment';
import { compileSelection } from '../formats/selection';
import type { FileSetSpec } from '../model/declarations';
import { Flag } from '../state/records';
import type { RestingSet } from '../state/resting-file';
import { StowlineError } from '../support/error';
import { sha256 } from '../support/hash';
import { defaultFileMode, enterable, parseMode } from '../support/modes';
import { childOf, isWindows, slashName, slashPathFrom, toSlashPath } from '../support/paths';
import { noStamp } from '../support/stamp';
import type { Claimant, Desired, DesiredTree } from './desired-tree';
import {
  entriesNamed,
  type Listings,
  type LocalSource,
  reporterOf,
  type SourceContext,
  type SourceVisitor,
  visitArchive,
  visitEntries,
  visitSource,
  type ZipListing,
} from './list-sources';
import { noteSecrets } from './note-secrets';
import { setParentModes } from './parent-modes';
import type { SetTrace } from './resting-sets';
import { warnWorldWritable } from './warn-world-writable';

export interface Collection {
  readonly tree: DesiredTree;
  /** The modes that sources give their directories. The first source to name one decides. */
  readonly directoryModes: Map<string, number>;
}

function safeName(name: string): string {
  const normal = typeof name === 'string' ? posix.normalize(toSlashPath(name)) : '.';
  if (!/^(\.\.?(\/|$)|\/)|\/$|\0/.test(normal)) return normal;
  throw new StowlineError({
    code: 'UNSAFE_PATH',
    message: `${JSON.stringify(name)} is not the path of a file beneath the file set's 'into'.`,
    hint: "Give a relative path that stays beneath it, and use 'into' to go elsewhere.",
  });
}

/** A file that is its own source would be filtered again on each run, and removed by `undeploy`. */
function unusableSource(name: string, ownDestination: string | undefined): StowlineError {
  return new StowlineError({
    code: 'UNSUPPORTED_SOURCE',
    message: ownDestination
      ? `The source ${ownDestination} would be deployed onto itself.`
      : `The source ${name} is neither a file, a folder nor a link.`,
    hint: ownDestination ? 'Keep the sources outside the target.' : 'Exclude it from the file set.',
  });
}

function renamed(name: string, rename: NonNullable<FileSetOptions['rename']>): string {
  if (typeof rename === 'function') return safeName(rename(name) ?? name);
  return Object.hasOwn(rename, name) ? safeName(rename[name] as string) : name;
}

export function copiesDeployed({ sources }: Pick<FileSetSpec, 'sources'>): boolean {
  return sources.some((source) => typeof source === 'object' && source.kind === 'deployed');
}

/** The entries behind a set's `deployed()` sources, by their names beneath those. */
function deployedEntries(sources: FileSetSpec['sources'], tree: DesiredTree): [string, Desired][] {
  return sources.flatMap((source) => {
    if (typeof source === 'string' || source.kind !== 'deployed') return [];
    // So that a replaced file is copied as its replacement. The last settling reports the problems.
    tree.settle();
    const prefix = childOf(source.path, '');
    return [...tree.entries.values()]
      .filter(({ path }) => path.startsWith(prefix))
      .map((entry): [string, Desired] => [toSlashPath(entry.path.slice(prefix.length)), entry]);
  });
}

interface Known {
  readonly only?: ReadonlySet<string>;
  readonly entries?: RestingSet['entries'];
  readonly trace?: SetTrace;
  readonly listings?: Listings;
}

function namesBeneath(into: string, paths: Iterable<string>): Set<string> {
  return new Set([...paths].map((path) => slashPathFrom(into, path)));
}

/** Outside `collectFileSet`, so that it keeps nothing else of that alive. */
function entryPicker(zips: ReadonlyMap<number, ZipListing>, into: string): SetTrace['pickEntries'] {
  return (paths) => {
    const names = namesBeneath(into, paths);
    return Object.fromEntries([...zips].map(([position, listing]) => [position, entriesNamed(listing, names)]));
  };
}

/** Adds a file set's paths to the tree; given `only`, just these files and links. Returns how many it selected. */
export async function collectFileSet(
  { options, into, mode: setMode, sources: declaredSources }: FileSetSpec,
  sources: readonly LocalSource[],
  claimant: Claimant,
  { tree, directoryModes }: Collection,
  context: SourceContext,
  { only, entries, trace, listings }: Known = {},
): Promise<number> {
  let selected = 0;
  const isSelected = compileSelection({ include: options.include, exclude: options.exclude });
  const { rename, place } = options;
  let isSecret = options.secret;
  const worldWritable: string[] = [];
  // On Windows, two names may be one path.
  const isPathItsName = !rename && !place && !isWindows;
  const wanted = only && isPathItsName ? namesBeneath(into, only) : undefined;
  const zips = new Map<number, ZipListing>();
  const visit: SourceVisitor = (name, type, sourceMode, content, origin) => {
    if (wanted && !wanted.has(name)) return;
    const placed =
      place && isSelected(slashName(name)) ? place(slashName(rename ? renamed(name, rename) : name), type) : undefined;
    if (placed === null) return;
    const placedPath = placed?.path === undefined ? undefined : childOf(into, safeName(placed.path));
    const mode = placed?.mode === undefined ? setMode : parseMode(placed.mode);
    if (placed?.directoryMode !== undefined)
      setParentModes(placedPath ?? childOf(into, name), into, parseMode(placed.directoryMode), directoryModes, trace);
    if (type === 'directory') {
      // Renaming moves files out of their directories, which must not stay behind empty.
      if (rename || only) return;
      const path = placedPath ?? childOf(into, name);
      if (placed?.mode !== undefined) directoryModes.set(path, parseMode(placed.mode));
      if (sourceMode !== undefined && !directoryModes.has(path)) {
        directoryModes.set(path, enterable(sourceMode));
        if (sourceMode & 0o002) worldWritable.push(path);
      }
      if (sourceMode !== undefined) trace?.directoryModes.push([path, enterable(sourceMode)]);
      if (!isSelected(slashName(name))) return;
      selected++;
      tree.directory(path, claimant);
      trace?.directories.add(path);
      return;
    }
    if (!isSelected(slashName(name))) return;
    selected++;
    const path = placedPath ?? childOf(into, rename ? renamed(name, rename) : name);
    if (only && !only.has(path)) return;
    const desired = tree.leaf(path, type, type === 'link' ? 0 : (mode ?? sourceMode ?? defaultFileMode), claimant);
    if (desired.mode & 0o002 && mode === undefined && !isSecret) worldWritable.push(path);
    if (desired.parent && desired.parent !== trace?.leaves.at(-1)?.parent) trace?.directories.add(desired.parent.path);
    trace?.leaves.push(desired);
    if (typeof content === 'string') {
      desired.content = content;
      return;
    }
    if (!content || ('file' in content && content.file === path)) throw unusableSource(name, content && path);
    desired.source = content;
    desired.origin = origin;
    desired.hasChosenMode = mode !== undefined;
    if (isSecret) desired.flags = Flag.secret;
    if ('bytes' in content) {
      desired.content = sha256(content.bytes);
      noteSecrets(desired, content.bytes);
    }
  };
  for (const [name, entry] of deployedEntries(declaredSources, tree)) {
    isSecret = options.secret || (entry.flags & Flag.secret) !== 0;
    visit(name, entry.type, entry.mode, entry.type === 'link' ? entry.content : entry.source, entry.origin);
  }
  isSecret = options.secret;
  for (const [position, source] of sources.entries()) {
    worldWritable.length = 0;
    const listing = listings?.get(source);
    if (listing) visitEntries(listing, visit);
    else if (source.kind !== 'archive') await visitSource(source, options.followLinks ?? false, context, visit);
    else {
      const zip = await visitArchive(source, context, visit, entries?.[position]);
      if (zip) zips.set(position, zip);
    }
    const deployed = source.kind === 'archive' ? worldWritable.filter((path) => tree.entries.has(path)) : [];
    if (deployed.length > 0)
      warnWorldWritable(source.url ?? source.path, deployed, context.projects.values(), reporterOf(context));
  }
  if (trace && isPathItsName && zips.size > 0) trace.pickEntries = entryPicker(zips, into);
  for (const [name, generated] of Object.entries(options.content ?? {})) {
    const content = typeof generated === 'function' ? await generated() : generated;
    if (typeof content !== 'string' && !ArrayBuffer.isView(content)) {
      throw new StowlineError({
        code: 'INVALID_OPTION',
        message: `The content of '${name}' is of type ${content === null ? 'null' : typeof content}.`,
        hint: 'Give text, bytes, or a function that returns one of them.',
      });
    }
    visit(safeName(name), 'file', undefined, { bytes: Buffer.from(content) }, noStamp);
  }
  return selected;
}
