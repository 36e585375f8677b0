// Installs the dependencies unless they are there, so that each npm script works alone on a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const packagesIn = (file) => (existsSync(join(root, file)) ? JSON.parse(readFileSync(join(root, file))).packages : {});

const isComplete = Object.entries(packagesIn('package-lock.json')).every(([path, { version, optional, link }]) => {
  if (!path.includes('node_modules/') || optional || link) return true;
  const manifest = join(root, path, 'package.json');
  return existsSync(manifest) && JSON.parse(readFileSync(manifest)).version === version;
});

if (!isComplete) {
  // In a global install from git, npm hands `prepare` its own settings, which would make this install global too.
  const inherited = /^npm_config_(global|location|prefix|global_prefix|local_prefix|omit|production|dry_run)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
  const args = ['ci', '--global=false', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  // Standard output is left to the caller: `npm pack` prints its result there.
  const { status } = spawnSync('npm', args, {
    cwd: root,
    env,
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32',
  });
  process.exitCode = status ?? 1;
}
