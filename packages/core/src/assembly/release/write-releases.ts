import type { ModuleId } from '../../api/modules';
import type { Repository } from '../../api/repositories';
import { parseLocation } from '../../repository/location';
import { formatId } from '../../repository/module-id';
import { settle } from '../../resolve/settle';
import { invalid } from '../../support/check-options';
import type { BuildContext } from '../build-context';
import { addToVersionList } from './add-to-version-list';
import { checkPatterns, placeInIvy } from './ivy-placement';
import { judgeRelease, type Verdict } from './judge-release';
import type { Destination, Placement, Release } from './release';
import { removeSignature, type Signing, signReleases } from './sign-releases';
import { Uploader } from './uploader';

export interface WriteOptions {
  readonly to: Repository;
  readonly overwrite: boolean;
  /** The file of an OpenSSH key. */
  readonly sign?: string;
}

export interface WrittenRelease extends ModuleId {
  /** `unchanged`: the repository had the same bytes. `mended`: it had them but for what a broken run had left undone. `signed`: it had them, and got the signature. */
  readonly outcome: 'published' | 'replaced' | 'mended' | 'signed' | 'unchanged';
  /** Within the repository, without the checksum files. The descriptor is the last. */
  readonly files: readonly string[];
}

export interface WriteResult {
  readonly repository: string;
  readonly modules: readonly WrittenRelease[];
}

interface Planned extends Verdict {
  readonly release: Release;
  readonly placement: Placement;
}

async function openDestination(to: Repository, context: BuildContext): Promise<Destination> {
  const location = parseLocation(to.location, context.baseDirectory);
  if (typeof location === 'string') {
    return new (await import('./folder-destination')).FolderDestination(location, context.signal);
  }
  if (context.offline) throw invalid('An offline run cannot publish to a server.', 'Run it without --offline.');
  const options =
    to.format === 'maven'
      ? await (await import('../../repository/maven/settings')).withMavenSettings(to, context, { mirrors: false })
      : to;
  return new (await import('./http-destination')).HttpDestination(location, options, context);
}

async function write(
  planned: Planned,
  signing: Signing | undefined,
  uploader: Uploader,
  overwrite: boolean,
): Promise<WrittenRelease> {
  const { release, placement, state, found } = planned;
  const { directory, checksums, versions } = placement;
  // The signature is there before the descriptor makes a module of the files.
  const uploads = [...(signing?.uploads ?? []), ...placement.uploads];
  const before = uploader.written;
  const isWhole = state !== 'same' && directory !== undefined;
  const isStale = signing ? signing.replaces : state === 'other';
  if (isStale && !(await removeSignature(planned, uploader)) && !signing)
    uploader.context.reporter.warn(`${formatId(release.id)} keeps an earlier signature, which no longer holds.`);
  if (isWhole) await uploader.putDirectory(directory, uploads, checksums, overwrite || state === 'other');
  for (const upload of uploads)
    await uploader.ensure(upload, checksums, uploader.written === before ? found : undefined);
  await placement.announce?.();
  if (versions) await addToVersionList(release.id, versions, uploader);
  const outcomes = {
    absent: 'published',
    other: 'replaced',
    same: signing?.isNew ? 'signed' : uploader.written > before ? 'mended' : 'unchanged',
  } as const;
  return {
    ...release.id,
    outcome: outcomes[placement.isNewBuild ? 'other' : state],
    files: uploads.map(({ path }) => path),
  };
}

/** Checks all releases, then writes them in order and reads them back. After a failure the same call completes the work. */
export async function writeReleases(
  releases: readonly Release[],
  { to, overwrite, sign }: WriteOptions,
  context: BuildContext,
): Promise<WriteResult> {
  if (to.format === 'ivy') checkPatterns(to);
  const destination = await openDestination(to, context);
  const uploader = new Uploader(destination, context);
  const plan = async (release: Release): Promise<Planned> => {
    const placement =
      to.format === 'ivy'
        ? placeInIvy(release, to)
        : await (await import('./maven-placement')).placeInMaven(release, releases, uploader);
    return { release, placement, ...(await judgeRelease(release.id, placement, destination, overwrite)) };
  };
  try {
    // One at a time, so that a wrong password costs one failed login.
    let previous: Promise<unknown> = Promise.resolve();
    const plans = await settle(
      releases.map((release) => {
        const planning = previous.then(() => plan(release));
        previous = planning.catch(() => {});
        return planning;
      }),
    );
    const modules: WrittenRelease[] = [];
    const signings = await signReleases(plans, { sign, overwrite }, destination);
    for (const [position, planned] of plans.entries()) {
      modules.push(await write(planned, signings[position], uploader, overwrite));
      context.reporter.progress('Publishing', modules.length, plans.length);
    }
    return { repository: destination.location, modules };
  } finally {
    await destination.close();
  }
}
