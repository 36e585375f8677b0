import { resolve } from 'node:path';
import {
  type BuildContext,
  checkSigningKey,
  type IvyRepository,
  ivy,
  maven,
  type WriteOptions,
} from '@stowline/core/assembly/entry';
import { defaultLimits, type RunOptions } from '@stowline/core/run/entry';
import { cacheDirectory } from '@stowline/core/support/entry';
import { usageError } from '../../usage-error';

export interface LayoutFlags {
  readonly layout?: string;
  readonly ivyPattern?: string;
  readonly artifactPattern?: string;
  readonly ca?: string;
  readonly clientCertificate?: string;
  readonly clientKey?: string;
}

export interface SignatureFlags {
  readonly sign?: string;
  readonly allowedSigners?: string;
}

export interface WriteFlags extends LayoutFlags, SignatureFlags {
  readonly to: string;
  readonly overwrite?: boolean;
  readonly serverId?: string;
}

const intershopLayout = {
  ivyPattern: '[organisation]/[module]/[revision]/[type]s/ivy-[revision].xml',
  artifactPattern: '[organisation]/[module]/[revision]/[ext]s/[artifact]-[type](-[classifier])-[revision].[ext]',
};

function connectionOf(
  location: string,
  { ca, clientCertificate: cert, clientKey: key }: LayoutFlags,
): Pick<IvyRepository, 'ca' | 'clientCertificate'> {
  if (/^\s*https?:\/*[^/]*(?:@|:[^/]*\/.*@)/i.test(location)) {
    throw usageError(
      "The repository's URL holds credentials, which other users can read on a command line.",
      'Set STOWLINE_REPOSITORY_<HOST>_USERNAME and _PASSWORD (or _TOKEN), or use .netrc.',
    );
  }
  if (key && !cert) throw usageError('--client-key needs --client-certificate.', 'Name the certificate too.');
  return { ca, clientCertificate: cert && key ? { cert, key } : cert };
}

export function repositoryOf(location: string, flags: LayoutFlags): IvyRepository {
  const named = flags.layout === 'intershop' ? intershopLayout : undefined;
  return ivy(location, {
    ivyPattern: flags.ivyPattern ?? named?.ivyPattern,
    artifactPattern: flags.artifactPattern ?? named?.artifactPattern,
    ...connectionOf(location, flags),
  });
}

export function signingKeyOf({ sign }: SignatureFlags, { workingDirectory }: RunOptions): string | undefined {
  if (sign === undefined) return undefined;
  const key = sign && resolve(workingDirectory, sign);
  checkSigningKey(key);
  return key;
}

export function trustOf({ allowedSigners }: SignatureFlags, { workingDirectory }: RunOptions): BuildContext['trust'] {
  return allowedSigners === undefined ? undefined : { allowedSigners: resolve(workingDirectory, allowedSigners) };
}

export function writeOptionsOf(flags: WriteFlags, options: RunOptions): WriteOptions {
  const { to, layout, serverId: id, overwrite = false } = flags;
  if (layout === 'maven' ? (flags.ivyPattern ?? flags.artifactPattern) : id) {
    throw usageError(
      'Patterns are for Ivy layouts, and --server-id is for --layout maven.',
      'Leave out the option that does not apply.',
    );
  }
  return {
    to: layout === 'maven' ? maven(to, { id, ...connectionOf(to, flags) }) : repositoryOf(to, flags),
    overwrite,
    sign: signingKeyOf(flags, options),
  };
}

export function buildContextOf(options: RunOptions, flags: SignatureFlags = {}): BuildContext {
  const { workingDirectory, offline, refresh, reporter, signal, properties, toolModules } = options;
  const places = { baseDirectory: workingDirectory, cacheDirectory: cacheDirectory() };
  return {
    ...places,
    trust: trustOf(flags, options),
    limits: defaultLimits,
    offline,
    refresh,
    reporter,
    signal,
    properties,
    toolModules,
  };
}
