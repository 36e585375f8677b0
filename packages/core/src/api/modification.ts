/** A path that is not as the last run left it, and that this run would change. */
export interface Modification {
  /** The absolute destination. */
  readonly path: string;
  /** `pre-existing`: it was there before us. */
  readonly kind: 'edited' | 'deleted' | 'pre-existing';
  /** True when nothing wants the path any more, so that `overwrite` removes it. */
  readonly obsolete: boolean;
  /** The file as it is now; `undefined` when it is missing or no regular file. */
  current(): Promise<Uint8Array | undefined>;
  /** The file as this run would write it; `undefined` when it is obsolete or no regular file. */
  desired(): Promise<Uint8Array | undefined>;
}

export type Decision =
  | 'overwrite'
  | 'keep'
  | 'abort'
  | 'backup'
  | 'merge'
  /** `backup` with a suffix of your own. */
  | {
      /** Copies the file to its name with this suffix, and then replaces it. */
      readonly backup: string;
    }
  /** Writes these bytes in place of the desired ones. */
  | {
      /** These bytes are written in place of the desired ones. */
      readonly write: Uint8Array;
    };

/** Decides and changes nothing itself: `plan` calls it too. */
export type ModificationHandler = (modification: Modification) => Decision | Promise<Decision>;
