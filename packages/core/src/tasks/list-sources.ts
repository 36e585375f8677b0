import { type Stats, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Limits } from '../api/limits';
import type { Artifact } from '../api/modules';
import type { ArtifactSource, Source } from '../api/sources';
import type { ArchiveEntry } from '../archive/entry';
import { openArchive } from '../archive/open-archive';
import type { ProjectNode } from '../model/project-node';
import { rootPath } from '../model/task-names';
import { isUrl } from '../repository/http/download-location';
import type { RemoteSources } from '../resolve/remote-sources';
import type { EntryType } from '../state/records';
import { StowlineError } from '../support/error';
import { statIfPresent } from '../support/files';
import type { Reporter } from '../support/reporter';
import { foldNumbers, noStamp, settledStampOf } from '../support/stamp';
import { type ContentSource, sourceIn } from '../workers/content-source';
import { type FolderEntry, fileEntryOf, listFolder, modeOf } from './list-folder';
import type { LocalSource } from './local-source';

/** Gets each entry of a source. `content` is a file's source or a link's target; a socket or pipe has none. */
export type SourceVisitor = (
  name: string,
  type: EntryType,
  mode: number | undefined,
  content: ContentSource | string | undefined,
  origin: number,
) => void;

export interface SourceContext {
  readonly projects: ReadonlyMap<string, ProjectNode>;
  readonly limits: Limits;
  readonly cacheDirectory: string;
  /** The state and the targets, which a source folder above them must not take in. */
  readonly ownDirectories: readonly string[];
}

export type { LocalSource };

export function selectArtifacts(project: ProjectNode, { type, classifier, matching }: ArtifactSource): Artifact[] {
  return (project.module?.artifacts ?? []).filter(
    (artifact) =>
      (type === undefined || artifact.type === type) &&
      (classifier === undefined || (artifact.classifier ?? null) === classifier) &&
      (matching?.(artifact) ?? true),
  );
}

export function fileNameOf({ name, classifier, ext }: Artifact): string {
  const fileName = `${name}${classifier ? `-${classifier}` : ''}${ext ? `.${ext}` : ''}`;
  if (!/[/\\]|^\.\.?$/.test(fileName)) return fileName;
  const message = `The artifact '${fileName}' cannot be a file name.`;
  throw new StowlineError({ code: 'UNSAFE_PATH', message, hint: "Correct the module's descriptor." });
}

export function reporterOf({ projects }: SourceContext): Reporter {
  return (projects.get(rootPath) as ProjectNode).site.reporter;
}

function remoteOf({ projects }: SourceContext): RemoteSources {
  const { remote } = projects.get(rootPath) as ProjectNode;
  if (remote) return remote;
  const hint = "Run 'deploy deploy', which resolves the config.";
  throw new StowlineError({ code: 'SOURCE_NOT_FOUND', message: 'This command fetches no source.', hint });
}

/** Whether it comes from a URL or a repository without being an artifact of a component. */
export function isRemoteSource(source: Source): boolean {
  if (typeof source === 'string') return false;
  return source.kind === 'archive' ? isUrl(source.path) : source.kind !== 'artifacts' && source.kind !== 'deployed';
}

/** Downloads what a source needs. */
export async function fetchSource(source: Source, context: SourceContext): Promise<LocalSource[]> {
  if (typeof source === 'string') return [{ kind: 'path', path: source }];
  if (source.kind === 'archive' && !isUrl(source.path) && !source.sha256)
    return [{ kind: 'archive', path: source.path, strip: source.strip }];
  if (source.kind === 'archive' || source.kind === 'download') {
    const { fetchArchive, fetchDownload } = await import('./fetch-download');
    const access = { remote: remoteOf(context), reporter: reporterOf(context) };
    return [await (source.kind === 'archive' ? fetchArchive(source, access) : fetchDownload(source, access))];
  }
  if (source.kind === 'classpath') {
    const { fetchClasspath } = await import('../resolve/classpath/fetch-classpath');
    const files = await fetchClasspath(source.module, await remoteOf(context).modules());
    return files.map((file) => ({ kind: 'artifact', ...file }));
  }
  // It comes from the desired tree: see `collectFileSet`.
  if (source.kind === 'deployed') return [];
  const project = context.projects.get(source.project) as ProjectNode;
  if (source.descriptor) {
    const name = project.module?.format === 'maven' ? 'pom.xml' : 'ivy.xml';
    return [{ kind: 'artifact', path: await project.fetch('descriptor'), name }];
  }
  return Promise.all(
    selectArtifacts(project, source).map(async (artifact): Promise<LocalSource> => {
      const path = await project.fetch(artifact);
      return source.extract
        ? { kind: 'archive', path, strip: source.strip }
        : { kind: 'artifact', path, name: fileNameOf(artifact) };
    }),
  );
}

function statSource(path: string): Stats {
  const stats = statIfPresent(path);
  if (stats) return stats;
  const hint = 'Check the path: it is relative to the script that names it.';
  throw new StowlineError({ code: 'SOURCE_NOT_FOUND', message: `The source ${path} does not exist.`, hint });
}

/** What the folders among a file set's sources hold. */
export type Listings = ReadonlyMap<LocalSource, readonly FolderEntry[]>;

/** Each folder is read once, so that a set's key and its files come from the same look. */
export function listFolders(sources: readonly LocalSource[], followLinks: boolean, context: SourceContext): Listings {
  const folders = sources.filter(({ kind, path }) => kind === 'path' && statIfPresent(path)?.isDirectory());
  return new Map(folders.map((source) => [source, listFolder(source.path, followLinks, context.ownDirectories)]));
}

export function visitEntries(entries: readonly FolderEntry[], visit: SourceVisitor): void {
  for (const { name, type, mode, content, origin } of entries) visit(name, type, mode, content, origin);
}

function stripped(name: string, count: number): string | undefined {
  const segments = name.split('/');
  return segments.length > count ? segments.slice(count).join('/') : undefined;
}

export interface ZipListing {
  readonly entries: readonly ArchiveEntry[];
  readonly strip: number;
}

export function entriesNamed({ entries, strip }: ZipListing, names: ReadonlySet<string>): ArchiveEntry[] {
  return entries.filter(({ name }) => names.has(strip > 0 ? (stripped(name, strip) ?? '') : name));
}

/** Given the `known` entries of a zip, it visits those and does not open it. Returns the listing if it is a zip's. */
export async function visitArchive(
  { path, strip = 0, url: label }: LocalSource & { kind: 'archive' },
  context: SourceContext,
  visit: SourceVisitor,
  known?: readonly ArchiveEntry[],
): Promise<ZipListing | undefined> {
  const stamp = settledStampOf(statSource(path));
  const warn = (message: string): void => reporterOf(context).warn(message);
  const { entries, ...archive } = known
    ? ({ file: label ?? path, dataFile: path, format: 'zip', entries: known } as const)
    : await openArchive(path, { ...context, label, warn });
  if (strip > 0 && entries.length > 0 && !entries.some((entry) => stripped(entry.name, strip))) {
    const message = `'strip: ${strip}' leaves nothing of ${archive.file}.`;
    throw new StowlineError({ code: 'SOURCE_NOT_FOUND', message, hint: 'Strip fewer directories.' });
  }
  for (const entry of entries) {
    const name = strip > 0 ? stripped(entry.name, strip) : entry.name;
    if (name === undefined) continue;
    if (entry.type !== 'file') visit(name, entry.type, entry.mode, entry.linkTarget, noStamp);
    else
      visit(
        name,
        'file',
        entry.mode,
        sourceIn(archive, entry),
        stamp === noStamp ? noStamp : foldNumbers(stamp, entry.offset, entry.size),
      );
  }
  return archive.format === 'zip' ? { entries, strip } : undefined;
}

/** Lists a source from its directory or central directory, without reading any content. */
export async function visitSource(
  source: LocalSource,
  followLinks: boolean,
  context: SourceContext,
  visit: SourceVisitor,
): Promise<void> {
  if (source.kind === 'archive') return void (await visitArchive(source, context, visit));
  // The mode of a file in a repository or the cache says nothing about the artifact.
  if (source.kind === 'artifact')
    return visitEntries([fileEntryOf(source.path, source.name, statSync(source.path), undefined)], visit);
  const stats = statSource(source.path);
  const entries = stats.isDirectory()
    ? listFolder(source.path, followLinks, context.ownDirectories)
    : [fileEntryOf(source.path, basename(source.path), stats, modeOf(stats))];
  visitEntries(entries, visit);
}
