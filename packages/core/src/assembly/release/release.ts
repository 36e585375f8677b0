import type { Artifact, ModuleId } from '../../api/modules';
import type { Dependency } from '../../repository/descriptor';
import type { SignedStatement } from '../../repository/signed/statement';

export interface ReleaseFile {
  readonly artifact: Artifact;
  readonly file: string;
}

/** One revision of a module, ready to be written to a repository of any layout. */
export interface Release {
  readonly id: ModuleId;
  /** The extra attributes of the descriptor, which a pattern may use. */
  readonly extra: Readonly<Record<string, string>>;
  readonly descriptor: Uint8Array;
  readonly files: readonly ReleaseFile[];
  /** Given where they are all that the descriptor says besides its files, so that a POM can stand for it. */
  readonly dependencies?: readonly Dependency[];
  /** A signature that it brings along. */
  readonly signed?: SignedStatement;
}

export interface Upload {
  /** Within the repository. */
  readonly path: string;
  readonly content: Uint8Array | { readonly file: string };
  /** What a reader of this layout calls it, if it is one. */
  readonly artifact?: Artifact;
}

/** What a repository has at a path. */
export interface Stored {
  readonly size: number;
  readonly sha256: string;
  /** Only when asked for. */
  readonly bytes?: Buffer;
  readonly etag?: string;
}

/** A repository that takes releases. */
export interface Destination {
  /** For messages: free of credentials. */
  readonly location: string;
  /** Whether a file may show only some time after it was written. */
  readonly isRemote: boolean;
  /** `whole` is for small files, and keeps the bytes. */
  look(path: string, options?: { whole: boolean }): Promise<Stored | undefined>;
  /** The names in a folder, as far as the repository tells. */
  list(folder: string): Promise<string[]>;
  /** A server that can tell refuses when `found` is no longer what is there. */
  put(upload: Upload, found: Stored | undefined): Promise<void>;
  /** False if the repository will not. */
  remove(path: string): Promise<boolean>;
  /** Puts a directory that holds one release in place at once. */
  putDirectory?(directory: string, uploads: readonly Upload[], replace: boolean): Promise<void>;
  close(): Promise<void>;
}

/** Where a release goes, in one layout. */
export interface Placement {
  /** The descriptor is the last. */
  readonly uploads: readonly Upload[];
  readonly checksums: readonly ('sha1' | 'sha256' | 'md5')[];
  /** The one jar that readers take for a module even without a descriptor. */
  readonly bareJar: string;
  /** Holds this revision of this module and nothing else, if the layout has such a directory. */
  readonly directory?: string;
  readonly versions?: VersionListing;
  /** The version in the file names of a snapshot, where that is not its revision. */
  readonly build?: string;
  /** It is a further build of a snapshot, beside the earlier ones. */
  readonly isNewBuild?: boolean;
  /** Makes readers find what was uploaded. */
  announce?(): Promise<void>;
}

export interface VersionListing {
  readonly path: string;
  /** Maven reads it too. */
  readonly isMavens: boolean;
  /** The revision that a name in the list's folder stands for. */
  revisionOf(name: string): string | undefined;
  /** A file that shows that this revision is there. */
  proofOf(revision: string): string;
}
