import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { toolVersion } from '../../support/version';
import { type ReleaseEntry, starterPath } from '../release/manifest';
import type { ObjectTable } from './object-table';

/** The folder of the running tool: once built, this file is part of its `deploy.js`. */
export const toolDirectory = __dirname;

const launcher = `#!/bin/sh
# Runs this release. STOWLINE_NODE names a Node that is not on the PATH.
self=$0
while [ -h "$self" ]; do
  target=$(readlink -- "$self") || exit 1
  case $target in
    /*) self=$target ;;
    *) self=$(dirname -- "$self")/$target ;;
  esac
done
node=\${STOWLINE_NODE:-node}
if ! command -v "$node" >/dev/null; then
  echo "error: This release needs Node 20.19 or newer. Put it on the PATH, or set STOWLINE_NODE." >&2
  exit 1
fi
exec "$node" -- "$(dirname -- "$self")/${starterPath}" "$@"
`;

/** The tool itself, and the `deploy` that starts it. */
export function toolEntries(objects: ObjectTable): ReleaseEntry[] {
  const file = (path: string, source: string | Buffer, mode = 0o644): ReleaseEntry => ({
    path,
    type: 'file',
    mode,
    sha256: objects.add(source),
  });
  const folder = (directory: string, path: string): ReleaseEntry[] => [
    { path, type: 'directory', mode: 0o755 },
    ...readdirSync(directory, { withFileTypes: true })
      .filter(({ name }) => name !== 'types' && name !== 'package.json')
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap((child) =>
        child.isDirectory()
          ? folder(join(directory, child.name), `${path}/${child.name}`)
          : [file(`${path}/${child.name}`, join(directory, child.name))],
      ),
  ];
  // Without it, a package.json above the release could make Node take the tool for an ES module.
  const manifest = JSON.stringify({ name: 'stowline', version: toolVersion, type: 'commonjs' });
  return [
    file('deploy', Buffer.from(launcher), 0o755),
    ...folder(toolDirectory, 'tool'),
    file('tool/package.json', Buffer.from(manifest)),
  ];
}
