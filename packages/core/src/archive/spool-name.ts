/** Part of a spool's name, so that releases with different formats share a cache without meeting. */
export const spoolVersion = 1;

/** A spool of this version, or an unfinished one. The groups are the archive's key and the temporary suffix. */
export const spoolPattern = new RegExp(`^([0-9a-f]{32})-[0-9a-f]{32}\\.v${spoolVersion}\\.spool(\\.[0-9a-f]+\\.tmp)?$`);

export function spoolName(key: string, stamp: string): string {
  return `${key}-${stamp}.v${spoolVersion}.spool`;
}
