import type { Limits } from './limits';

/** A file on its way to the target, as the earlier filters left it. */
export interface FilteredFile {
  /** The absolute destination. */
  readonly path: string;
  /** The path of the project that deploys it, such as `:web`. */
  readonly project: string;
  /** The content as the earlier filters left it. */
  readonly bytes: Uint8Array;
  /** The limits in force. */
  readonly limits: Limits;
  /** Prints a warning. */
  warn(message: string): void;
  /** Says that the file received a secret: it defaults to 0600, and diffs hide the lines with `text`, or else all. */
  markSecret(text?: string): void;
}

/** Returns the new bytes, or `undefined` to leave the file as it is. */
export type ContentFilter = (file: FilteredFile) => Uint8Array | undefined | Promise<Uint8Array | undefined>;
