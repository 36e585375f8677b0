import { type BuildContext, type IvyRepository, ivy, type WriteOptions } from '@stowline/core/assembly/entry';
import { defaultLimits, type RunOptions } from '@stowline/core/run/entry';
import { cacheDirectory } from '@stowline/core/support/entry';
import { usageError } from '../../usage-error';

export interface LayoutFlags {
  readonly layout?: string;
  readonly ivyPattern?: string;
  readonly artifactPattern?: string;
  readonly ca?: string;
}

export interface WriteFlags extends LayoutFlags {
  readonly to: string;
  readonly overwrite?: boolean;
}

const intershopLayout = {
  ivyPattern: '[organisation]/[module]/[revision]/[type]s/ivy-[revision].xml',
  artifactPattern: '[organisation]/[module]/[revision]/[ext]s/[artifact]-[type](-[classifier])-[revision].[ext]',
};

export function repositoryOf(
  location: string,
  { layout, ivyPattern, artifactPattern, ca }: LayoutFlags,
): IvyRepository {
  if (/^\s*https?:\/*[^/]*(?:@|:[^/]*\/.*@)/i.test(location)) {
    throw usageError(
      "The repository's URL holds credentials, which other users can read on a command line.",
      'Set STOWLINE_REPOSITORY_<HOST>_USERNAME and _PASSWORD (or _TOKEN), or use .netrc.',
    );
  }
  const named = layout === 'intershop' ? intershopLayout : undefined;
  return ivy(location, {
    ivyPattern: ivyPattern ?? named?.ivyPattern,
    artifactPattern: artifactPattern ?? named?.artifactPattern,
    ca,
  });
}

export function writeOptionsOf(flags: WriteFlags): WriteOptions {
  return { to: repositoryOf(flags.to, flags), overwrite: flags.overwrite ?? false };
}

export function buildContextOf(options: RunOptions): BuildContext {
  const { workingDirectory, offline, refresh, reporter, signal, properties, toolModules } = options;
  const places = { baseDirectory: workingDirectory, cacheDirectory: cacheDirectory() };
  return { ...places, limits: defaultLimits, offline, refresh, reporter, signal, properties, toolModules };
}
