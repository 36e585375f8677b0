import type { Limits } from './limits';

/** A file on its way to the target, as the earlier filters left it. */
export interface FilteredFile {
  /** The absolute destination. */
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly limits: Limits;
  warn(message: string): void;
  /** Says that the file received a secret: its mode defaults to 0600 and diffs hide its changed lines. */
  markSecret(): void;
}

/** Returns the new bytes, or `undefined` to leave the file as it is. */
export type ContentFilter = (file: FilteredFile) => Uint8Array | undefined | Promise<Uint8Array | undefined>;
