import type { Artifact } from './modules';

export interface ArchiveOptions {
  /** Drops this many leading directories from each entry, as `tar --strip-components` does. */
  readonly strip?: number;
}

export interface ArchiveSource extends ArchiveOptions {
  readonly kind: 'archive';
  readonly path: string;
}

/** An artifact is selected when it passes every test that is given. */
export interface ArtifactQuery extends ArchiveOptions {
  readonly type?: string;
  /** `null` selects the artifacts that have no classifier. */
  readonly classifier?: string | null;
  readonly matching?: (artifact: Artifact) => boolean;
  /** Deploys the entries of each artifact. Otherwise it is one file, `<name>(-<classifier>).<ext>`. */
  readonly extract?: boolean;
  /** Selects the module's descriptor, as `ivy.xml` or `pom.xml`, instead of its artifacts. */
  readonly descriptor?: boolean;
}

export interface ArtifactSource extends ArtifactQuery {
  readonly kind: 'artifacts';
  /** The path of the project whose module has the artifacts. */
  readonly project: string;
}

export interface DeployedSource {
  readonly kind: 'deployed';
  readonly path: string;
}

/** A file or folder (relative to the script), the entries of an archive, artifacts, or what others deploy. */
export type Source = string | ArchiveSource | ArtifactSource | DeployedSource;

/**
 * What the other file sets deploy beneath a directory, before filters; perhaps nothing. The path is relative to
 * `target.localDirectory`. The disk is not read.
 */
export function deployed(path: string): DeployedSource {
  return { kind: 'deployed', path };
}

/** The entries of a zip, jar, war, tar, tar.gz or tar.bz2, relative to the script. */
export function archive(path: string, options: ArchiveOptions = {}): ArchiveSource {
  return { ...options, kind: 'archive', path };
}
