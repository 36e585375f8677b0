import type { ConfiguredSession } from '../../run/session';
import { isWindows } from '../../support/paths';
import { checkedBinaries, configuredBinaries, ownPlatform } from '../freeze/node-binaries';
import type { ObjectTable } from '../freeze/object-table';
import type { ReleaseEntry } from '../release/manifest';

/** Each of `given` is `platform=file`, or a file for this machine's platform. Without any, the config says, and else the running Node goes in. */
export function carriedNodes(
  session: ConfiguredSession,
  given: readonly string[],
  objects: ObjectTable,
): ReleaseEntry[] {
  const pairs = given.map((text) => {
    const [, platform = ownPlatform, file] = /^(?:([^=/\\]*)=)?(.*)$/s.exec(text) ?? [];
    return [platform, file] as const;
  });
  const binaries =
    given.length > 0
      ? checkedBinaries(pairs, session.options.workingDirectory, '--with-node')
      : configuredBinaries(session);
  if (binaries.size === 0 && isWindows)
    session.reporter.warn(
      "This machine's Node runs on Windows only. For other hosts, give --with-node a platform and a file.",
    );
  if (binaries.size === 0) binaries.set(ownPlatform, process.execPath);
  return [
    { path: 'node', type: 'directory', mode: 0o755 },
    ...[...binaries].sort().flatMap(([platform, file]): ReleaseEntry[] => [
      { path: `node/${platform}`, type: 'directory', mode: 0o755 },
      {
        path: `node/${platform}/node${platform.startsWith('win.') ? '.exe' : ''}`,
        type: 'file',
        mode: 0o755,
        sha256: objects.add(file),
      },
    ]),
  ];
}
