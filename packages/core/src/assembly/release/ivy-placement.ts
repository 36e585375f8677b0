import type { IvyRepository } from '../../api/repositories';
import { jarOf } from '../../repository/descriptor';
import { artifactKey, formatId } from '../../repository/module-id';
import { descriptorArtifact, expandPattern, revisionListing, tokensOf } from '../../repository/pattern';
import { versionListPath } from '../../repository/version-list';
import { invalid } from '../../support/check-options';
import { StowlineError } from '../../support/error';
import type { Placement, Release, Upload, VersionListing } from './release';

export function checkPatterns({ ivyPattern, artifactPattern }: IvyRepository): void {
  for (const pattern of [ivyPattern, artifactPattern]) {
    if (pattern.includes('[module]') && pattern.includes('[revision]')) continue;
    throw invalid(
      `With the pattern '${pattern}', releases would overwrite each other.`,
      'Put [module] and [revision] in it.',
    );
  }
}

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
    artifact,
  }));
  artifacts.sort((a, b) => Number(a.path === bareJar) - Number(b.path === bareJar));
  return [...artifacts, { path: place(to.ivyPattern), content: descriptor }];
}

function directoryOf({ id }: Release, { ivyPattern, artifactPattern }: IvyRepository): string | undefined {
  const prefix = /^[^()]*?\[revision\]\//.exec(ivyPattern)?.[0];
  if (!prefix || !artifactPattern.startsWith(prefix)) return undefined;
  const isExclusive = /^\[(?:organi[sz]ation|orgPath)\]\/\[module\]\/\[revision\]\/$/.test(
    prefix.replace(/^[^[]*/, ''),
  );
  return isExclusive ? expandPattern(prefix.slice(0, -1), tokensOf(id, descriptorArtifact)) : undefined;
}

function versionsOf({ id, extra }: Release, { ivyPattern }: IvyRepository): VersionListing | undefined {
  const tokens = tokensOf(id, descriptorArtifact, extra);
  const [path, listing] = [versionListPath(ivyPattern, tokens), revisionListing(ivyPattern, tokens)];
  if (path === undefined || !listing) return undefined;
  const proofOf = (revision: string): string => expandPattern(ivyPattern, { ...tokens, revision });
  return { path, isMavens: false, revisionOf: listing.revisionOf, proofOf };
}

export function placeInIvy(release: Release, to: IvyRepository): Placement {
  return {
    uploads: layOut(release, to),
    checksums: ['sha1', 'sha256'],
    bareJar: bareJarOf(release, to),
    directory: directoryOf(release, to),
    versions: versionsOf(release, to),
  };
}
