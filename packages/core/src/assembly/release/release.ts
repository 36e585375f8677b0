import type { Artifact, ModuleId } from '../../api/modules';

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
}

export interface Upload {
  /** Within the repository. */
  readonly path: string;
  readonly content: Uint8Array | { readonly file: string };
}

/** A repository that takes releases. */
export interface Destination {
  /** For messages: free of credentials. */
  readonly location: string;
  /** The SHA-256 of what is at a path, if anything is. */
  digestOf(path: string): Promise<string | undefined>;
  /** Writes in this order. `directory` is given where one holds the release and nothing else. */
  write(uploads: readonly Upload[], options: { directory?: string; replace: boolean }): Promise<void>;
  close(): Promise<void>;
}
