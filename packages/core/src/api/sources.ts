import { invalid } from '../support/check-options';
import type { ConnectionOptions } from './http-options';
import type { Artifact } from './modules';

export interface ArchiveOptions {
  /** Drops this many leading directories from each entry, as `tar --strip-components` does. */
  readonly strip?: number;
}

/** What is left out comes from the repository at the same origin, if there is one. Files are relative to the script. */
export interface DownloadOptions extends ConnectionOptions {
  /** Of the whole file. Without it or a lock file, the run warns and prints it. */
  readonly sha256?: string;
}

export interface ArchiveSource extends ArchiveOptions, DownloadOptions {
  /** Tells the kinds of source apart. */
  readonly kind: 'archive';
  /** Or a URL. */
  readonly path: string;
}

export interface DownloadSource extends DownloadOptions {
  /** Tells the kinds of source apart. */
  readonly kind: 'download';
  /** Where the file is fetched from. */
  readonly url: string;
  /** The file's name in the target. Default: the last part of the URL's path. */
  readonly name?: string;
}

export interface ClasspathSource {
  /** Tells the kinds of source apart. */
  readonly kind: 'classpath';
  /** `group:artifact:version` */
  readonly module: string;
}

/** An artifact is selected when it passes every test that is given. */
export interface ArtifactQuery extends ArchiveOptions {
  /** Only artifacts of this type, such as `jar`. */
  readonly type?: string;
  /** `null` selects the artifacts that have no classifier. */
  readonly classifier?: string | null;
  /** Only artifacts for which this returns true. */
  readonly matching?: (artifact: Artifact) => boolean;
  /** Deploys the entries of each artifact. Otherwise it is one file, `<name>(-<classifier>).<ext>`. */
  readonly extract?: boolean;
  /** Selects the module's descriptor, as `ivy.xml` or `pom.xml`, instead of its artifacts. */
  readonly descriptor?: boolean;
}

export interface ArtifactSource extends ArtifactQuery {
  /** Tells the kinds of source apart. */
  readonly kind: 'artifacts';
  /** The path of the project whose module has the artifacts. */
  readonly project: string;
}

export interface DeployedSource {
  /** Tells the kinds of source apart. */
  readonly kind: 'deployed';
  /** The directory of the target whose files are taken. */
  readonly path: string;
}

/** A file or folder (relative to the script), the entries of an archive, a download, artifacts, or what others deploy. */
export type Source = string | ArchiveSource | DownloadSource | ClasspathSource | ArtifactSource | DeployedSource;

/**
 * What the other file sets deploy beneath a directory, before filters; perhaps nothing. The path is relative to
 * `target.localDirectory`. The disk is not read.
 */
export function deployed(path: string): DeployedSource {
  return { kind: 'deployed', path };
}

/** The entries of a zip, jar, war or tar, compressed or not: at an HTTP(S) URL, or relative to the script. */
export function archive(path: string | URL, options: ArchiveOptions & DownloadOptions = {}): ArchiveSource {
  return { ...asOptions('archive()', options), kind: 'archive', path: textOf(path) };
}

/** One file from an HTTP(S) URL, as it is. */
export function download(
  url: string | URL,
  options: DownloadOptions & {
    /** The name of the deployed file. Default: the last part of the URL. */
    readonly name?: string;
  } = {},
): DownloadSource {
  return { ...asOptions('download()', options), kind: 'download', url: textOf(url) };
}

/**
 * The jar of a Maven project, and the files that Maven gives that project at run time, each as
 * `artifact-version(-classifier).ext`. The version may be a selector.
 */
export function classpath(module: string): ClasspathSource {
  return { kind: 'classpath', module };
}

function textOf(location: string | URL): string {
  return location instanceof URL ? location.href : location;
}

function asOptions<Options>(what: string, options: Options): Options {
  if (typeof options === 'object') return options;
  throw invalid(`${what} takes an object of options, not ${typeof options}.`, "Write { sha256: '…' }.");
}
