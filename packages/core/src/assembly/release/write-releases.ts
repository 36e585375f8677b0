import { createHash } from 'node:crypto';
import type { ModuleId } from '../../api/modules';
import type { IvyRepository } from '../../api/repositories';
import { jarOf } from '../../repository/descriptor';
import { hashFile } from '../../repository/file-digests';
import { parseLocation } from '../../repository/location';
import { artifactKey, formatId } from '../../repository/module-id';
import { descriptorArtifact, expandPattern, tokensOf } from '../../repository/pattern';
import { isSnapshot } from '../../repository/revisions';
import { settle } from '../../resolve/settle';
import { invalid } from '../../support/check-options';
import { StowlineError } from '../../support/error';
import type { BuildContext } from '../build-context';
import type { Destination, Release, Upload } from './release';

export interface WriteOptions {
  readonly to: IvyRepository;
  readonly overwrite: boolean;
}

export interface WrittenRelease extends ModuleId {
  /** `unchanged`: the repository had the same bytes. */
  readonly outcome: 'published' | 'replaced' | 'unchanged';
  /** Within the repository, without the checksum files. The descriptor is the last. */
  readonly files: readonly string[];
}

export interface WriteResult {
  readonly repository: string;
  readonly modules: readonly WrittenRelease[];
}

async function openDestination(to: IvyRepository, context: BuildContext): Promise<Destination> {
  const location = parseLocation(to.location, context.baseDirectory);
  if (typeof location === 'string') {
    return new (await import('./folder-destination')).FolderDestination(location, context.signal);
  }
  if (context.offline) throw invalid('An offline run cannot publish to a server.', 'Run it without --offline.');
  return new (await import('./http-destination')).HttpDestination(location, to, context);
}

function digest({ content }: Upload, algorithm: 'sha1' | 'sha256'): string {
  return 'file' in content ? hashFile(content.file, algorithm) : createHash(algorithm).update(content).digest('hex');
}

/** Each checksum follows its file, as some servers refuse one for a file that they do not have. */
function withChecksums(upload: Upload): Upload[] {
  const checksums = (['sha1', 'sha256'] as const).map((algorithm) => ({
    path: `${upload.path}.${algorithm}`,
    content: Buffer.from(digest(upload, algorithm)),
  }));
  return [upload, ...checksums];
}

function checkPatterns({ ivyPattern, artifactPattern }: IvyRepository): void {
  for (const pattern of [ivyPattern, artifactPattern]) {
    if (pattern.includes('[module]') && pattern.includes('[revision]')) continue;
    throw invalid(
      `With the pattern '${pattern}', releases would overwrite each other.`,
      'Put [module] and [revision] in it.',
    );
  }
}

/** The one jar that readers take for a module even without a descriptor. */
function bareJarOf({ id, extra }: Release, to: IvyRepository): string {
  return expandPattern(to.artifactPattern, tokensOf(id, jarOf(id.name), extra));
}

/** The descriptor comes last, and just before it the bare jar. */
function layOut(release: Release, to: IvyRepository): Upload[] {
  const { id, extra, descriptor, files } = release;
  const bareJar = bareJarOf(release, to);
  const owners = new Map<string, string>();
  const place = (pattern: string, artifact = descriptorArtifact): string => {
    const path = expandPattern(pattern, tokensOf(id, artifact, extra));
    const token = /\[\w+\]/.exec(path)?.[0];
    if (token)
      throw invalid(`The pattern '${pattern}' has no value for ${token}.`, 'Correct it, or put it in parentheses.');
    if (owners.has(path)) {
      throw new StowlineError({
        code: 'DUPLICATE_ARTIFACT',
        message: `${owners.get(path)} and ${artifactKey(artifact)} of ${formatId(id)} would both be ${path}.`,
        hint: 'Give one of them another name, or use a layout that tells them apart, such as --layout intershop.',
      });
    }
    owners.set(path, artifactKey(artifact));
    return path;
  };
  const artifacts = files.map(({ artifact, file }) => ({
    path: place(to.artifactPattern, artifact),
    content: { file },
  }));
  artifacts.sort((a, b) => Number(a.path === bareJar) - Number(b.path === bareJar));
  return [...artifacts, { path: place(to.ivyPattern), content: descriptor }];
}

/** The directory that holds this revision of this module and nothing else, if the layout has one. */
function directoryOf({ id }: Release, { ivyPattern, artifactPattern }: IvyRepository): string | undefined {
  const prefix = /^[^()]*?\[revision\]\//.exec(ivyPattern)?.[0];
  if (!prefix || !artifactPattern.startsWith(prefix)) return undefined;
  const isExclusive = /^\[(?:organi[sz]ation|orgPath)\]\/\[module\]\/\[revision\]\/$/.test(
    prefix.replace(/^[^[]*/, ''),
  );
  return isExclusive ? expandPattern(prefix.slice(0, -1), tokensOf(id, descriptorArtifact)) : undefined;
}

async function outcomeOf(
  release: Release,
  uploads: readonly Upload[],
  destination: Destination,
  { to, overwrite }: WriteOptions,
): Promise<WrittenRelease['outcome']> {
  const { id } = release;
  const isPublished = (await destination.digestOf(uploads.at(-1)?.path ?? '')) !== undefined;
  // Without a descriptor, other files are what a run that broke off has left.
  const binding = isPublished ? uploads.toReversed() : uploads.filter(({ path }) => path === bareJarOf(release, to));
  for (const upload of binding) {
    const present = await destination.digestOf(upload.path);
    if (present === undefined ? !isPublished : present === digest(upload, 'sha256')) continue;
    if (overwrite || isSnapshot(id.revision)) return 'replaced';
    throw new StowlineError({
      code: 'ALREADY_PUBLISHED',
      message: `${formatId(id)} is already in ${destination.location}, with other content at ${upload.path}.`,
      hint: 'Publish a new revision. --overwrite replaces this one, but hosts that have cached it keep the old bytes.',
    });
  }
  return isPublished ? 'unchanged' : 'published';
}

/** Checks all releases, then writes them in order. After a failure the same call completes the work. */
export async function writeReleases(
  releases: readonly Release[],
  { to, overwrite }: WriteOptions,
  context: BuildContext,
): Promise<WriteResult> {
  checkPatterns(to);
  const destination = await openDestination(to, context);
  try {
    // One at a time, so that a wrong password costs one failed login.
    let previous: Promise<unknown> = Promise.resolve();
    const plans = await settle(
      releases.map((release) => {
        const plan = previous.then(async () => {
          const uploads = layOut(release, to);
          return { release, uploads, outcome: await outcomeOf(release, uploads, destination, { to, overwrite }) };
        });
        previous = plan.catch(() => {});
        return plan;
      }),
    );
    for (const [done, { release, uploads, outcome }] of plans.entries()) {
      const options = { directory: directoryOf(release, to), replace: overwrite || outcome === 'replaced' };
      if (outcome !== 'unchanged') await destination.write(uploads.flatMap(withChecksums), options);
      context.reporter.progress('Publishing', done + 1, plans.length);
    }
    return {
      repository: destination.location,
      modules: plans.map(({ release, uploads, outcome }) => ({
        ...release.id,
        outcome,
        files: uploads.map(({ path }) => path),
      })),
    };
  } finally {
    await destination.close();
  }
}
