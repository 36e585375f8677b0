import type { ModuleId } from '../../api/modules';
import { formatId } from '../../repository/module-id';
import { isSnapshot } from '../../repository/revisions';
import { StowlineError } from '../../support/error';
import type { Destination, Placement, Stored, Upload } from './release';
import { checksumIn, digestOf, isStartOf } from './upload-digests';

export interface Verdict {
  /** What the repository has of the revision. `same` may still lack a file. */
  readonly state: 'absent' | 'same' | 'other';
  /** What was seen on the way, by path. */
  readonly found: ReadonlyMap<string, Stored | undefined>;
}

/** Refuses a release that is there with other content, unless it may be replaced. */
export async function judgeRelease(
  id: ModuleId,
  { uploads, bareJar }: Placement,
  destination: Destination,
  overwrite: boolean,
): Promise<Verdict> {
  const descriptor = uploads.at(-1) as Upload;
  const stored = await destination.look(descriptor.path);
  const found = new Map([[descriptor.path, stored]]);
  const isPublished = stored !== undefined && !(await isStartOf(descriptor, stored));
  const agrees = async (upload: Upload): Promise<boolean> => {
    const present = upload === descriptor ? stored : await destination.look(upload.path);
    found.set(upload.path, present);
    if (present ? present.sha256 === digestOf(upload) : !isPublished) return true;
    if (present && !(await isStartOf(upload, present))) return false;
    // It is missing or cut short. Its checksum, if that is there, tells what it was.
    const sha1 = checksumIn(await destination.look(`${upload.path}.sha1`, { whole: true }), 'sha1');
    return sha1 ? sha1 === digestOf(upload, 'sha1') : !(isPublished && present);
  };
  // Without a descriptor, other files are what a run that broke off has left.
  for (const upload of isPublished ? uploads.toReversed() : uploads.filter(({ path }) => path === bareJar)) {
    if (await agrees(upload)) continue;
    if (overwrite || isSnapshot(id.revision)) return { state: 'other', found };
    throw new StowlineError({
      code: 'ALREADY_PUBLISHED',
      message: `${formatId(id)} is already in ${destination.location}, with other content at ${upload.path}.`,
      hint: 'Publish a new revision. --overwrite replaces this one, but hosts that have cached it keep the old bytes.',
    });
  }
  return { state: isPublished ? 'same' : 'absent', found };
}
