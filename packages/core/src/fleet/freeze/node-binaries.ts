import { resolve } from 'node:path';
import type { ConfiguredSession } from '../../run/session';
import { StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { platformName } from '../../support/platform';

export const ownPlatform = platformName(process.platform, process.arch);

/** Takes the names of classifiers, of `uname` and of Node's downloads alike: `linux-x64-musl` is `linux-musl.x86_64`. */
export function nodePlatform(written: string): string | undefined {
  const words = written
    .trim()
    .toLowerCase()
    .split(/[ .-]+/);
  const [os, arch, ...more] = words.filter((word) => word !== 'musl');
  if (!os || !arch || more.length > 0 || !/^\w+$/.test(os + arch)) return undefined;
  return platformName(words.includes('musl') ? `${os}-musl` : os, arch === 'amd64' ? 'x64' : arch);
}

/** The files by platform. */
export function checkedBinaries(
  given: readonly (readonly [string, unknown])[],
  base: string,
  where: string,
): Map<string, string> {
  return new Map(
    given.map(([written, path]) => {
      const platform = nodePlatform(written);
      const file = typeof path === 'string' ? resolve(base, path) : '';
      if (platform && statIfPresent(file)?.isFile() && !/\.(tar\.\w+|tgz|zip)$/i.test(file)) return [platform, file];
      throw new StowlineError({
        code: 'INVALID_OPTION',
        message: platform
          ? `${where} names ${file || JSON.stringify(path)}, which is not a Node binary.`
          : `${where} names the platform '${written}'.`,
        hint: "Give a platform such as linux.x86_64, linux.aarch64 or linux-musl.x86_64, and the file bin/node of Node's download.",
      });
    }),
  );
}

export function configuredBinaries({ config }: ConfiguredSession): Map<string, string> {
  return checkedBinaries(
    Object.entries(config.values.bundle?.node ?? {}),
    config.site.configDirectory,
    "'bundle.node'",
  );
}
