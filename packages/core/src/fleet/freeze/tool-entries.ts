import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { toolVersion } from '../../support/version';
import { leastNode, tooOldExpression } from '../release/least-node';
import { type ReleaseEntry, starterPath } from '../release/manifest';
import type { ObjectTable } from './object-table';

/** The folder of the running tool: once built, this file is part of its `deploy.js`. */
export const toolDirectory = __dirname;

const launcher = `#!/bin/sh
# Runs this release. The Node that STOWLINE_NODE names comes first, then the release's own, then that of the PATH.
self=$0
while [ -h "$self" ]; do
  target=$(readlink -- "$self") || exit 1
  case $target in
    /*) self=$target ;;
    *) self=$(dirname -- "$self")/$target ;;
  esac
done
case $self in
  */*) top=\${self%/*} ;;
  *) top=. ;;
esac
fail() {
  printf 'error: %s [%s]\\n  %s\\n' "$2" "$1" "$3" >&2
  [ -z "$json" ] || printf '{"errors":[{"code":"%s","message":"%s","hint":"%s"}]}\\n' "$@"
  exit 1
}
json=
for word; do [ "$word" != --json ] || json=1; done
fits() { "$1" -e 'process.exit(+${tooOldExpression})' </dev/null; }
node=$STOWLINE_NODE
if [ -z "$node" ] && [ -d "$top/node" ]; then
  for carried in "$top"/node/*/node node ''; do
    [ -z "$carried" ] || fits "$carried" >/dev/null 2>&1 && break
  done
  node=$carried
  if [ -z "$node" ]; then
    for carried in "$top"/node/*/node; do fits "$carried"; done
    fail NODE_UNUSABLE "No Node in this bundle runs on this $(uname -sm), and the PATH has none that is ${leastNode} or newer." \\
      'Make the bundle with a Node for this architecture and C library: --with-node <platform>=<file>.'
  fi
fi
command -v "\${node:=node}" >/dev/null ||
  fail NODE_NOT_STARTED 'This release needs Node ${leastNode} or newer.' \\
    'Put it on the PATH, set STOWLINE_NODE, or make the bundle with --with-node.'
exec "$node" -- "$top/${starterPath}" "$@"
`;

/** `%~dp0` is its own folder. No path stands in a block, where a parenthesis in it would end the block. */
const windowsLauncher = `@echo off
setlocal DisableDelayedExpansion
set "node=%STOWLINE_NODE%"
if not defined node if exist "%~dp0node\\win.x86_64\\node.exe" set "node=%~dp0node\\win.x86_64\\node.exe"
if not defined node set "node=node.exe"
"%node%" -- "%~dp0${starterPath.replaceAll('/', '\\')}" %*
if not "%errorlevel%"=="9009" exit /b %errorlevel%
echo error: This release needs Node ${leastNode} or newer. [NODE_NOT_STARTED] 1>&2
echo   Put it on the PATH, set STOWLINE_NODE, or make the bundle with --with-node. 1>&2
exit /b 1
`.replaceAll('\n', '\r\n');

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
    file('deploy.cmd', Buffer.from(windowsLauncher)),
    ...folder(toolDirectory, 'tool'),
    file('tool/package.json', Buffer.from(manifest)),
  ];
}
