import type { Decision, Modification } from 'stowline';

/** An edited file stays if it says `stowline:pinned`. Any other is backed up and replaced. */
export async function keepPinned(file: Modification): Promise<Decision> {
  return new TextDecoder().decode(await file.current()).includes('stowline:pinned') ? 'keep' : 'backup';
}
