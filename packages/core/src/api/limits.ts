/** Input past a limit is refused before it is unpacked or parsed. */
export interface Limits {
  /** Entries in one archive. */
  readonly archiveEntries: number;
  /** Unpacked bytes of one archive. */
  readonly archiveBytes: number;
  /** Size of a file that is filtered or merged. */
  readonly filteredFileBytes: number;
  /** Size of an Ivy descriptor, POM or repository listing. */
  readonly descriptorBytes: number;
  /** Nesting of XML elements. */
  readonly xmlDepth: number;
  /** Nodes, values or lines of a file that is parsed to be filtered or merged. It bounds the memory that this takes. */
  readonly documentNodes: number;
}

export const defaultLimits: Limits = {
  archiveEntries: 2_000_000,
  archiveBytes: 64 * 2 ** 30,
  filteredFileBytes: 256 * 2 ** 20,
  descriptorBytes: 32 * 2 ** 20,
  xmlDepth: 1000,
  documentNodes: 4_000_000,
};
