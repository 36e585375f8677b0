// To prepare a global install from git, npm runs a second global install in its temporary clone. That leaves a link to
// the clone where the package is about to be unpacked, and the clone is then deleted. A folder must take the link's place.
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

const root = realpathSync(join(import.meta.dirname, '..'));
const { npm_config_global_prefix: prefix, npm_package_name: name } = process.env;

if (prefix && name && basename(root).startsWith('git-clone')) {
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', name);
  if (existsSync(installed) && lstatSync(installed).isSymbolicLink() && realpathSync(installed) === root) {
    unlinkSync(installed);
    mkdirSync(installed);
  }
}
