import { chmodSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Site } from '../../api/resource-type';
import type { TaskContext } from '../../api/tasks';
import { invalid } from '../../support/check-options';
import { replacePrivate } from '../../support/files';
import { printablePath } from '../../support/paths';

/** Where the scripts go that need more rights than a deployment has. */
export function postInstallDirectoryOf(site: Site & { readonly postInstallDirectory?: string }): string {
  return site.postInstallDirectory ?? join(site.installationDirectory, 'postinstall');
}

/**
 * For a task's action: writes a script that root or an administrator is to run after the deployment, and tells the
 * operator. Only its owner can read it, as it may hold a secret. Returns its path.
 */
export function writePostInstallScript(context: TaskContext, name: string, text: string): string {
  if (
    typeof name !== 'string' ||
    !/^\w[\w.-]*$/.test(name) ||
    /^(install|remove)-(systemd|user|initd|windows)-/.test(name)
  ) {
    const hint = "Choose a plain file name such as 'open-firewall.sh', and none that a service's script has.";
    throw invalid(`${JSON.stringify(name)} cannot be the name of a post-install script.`, hint);
  }
  if (typeof text !== 'string')
    throw invalid(`The post-install script ${name} has no text.`, 'Pass it after the name.');
  const directory = postInstallDirectoryOf(context);
  if (mkdirSync(directory, { recursive: true })) chmodSync(directory, 0o755);
  const file = join(directory, name);
  replacePrivate(file, [text], true);
  chmodSync(file, 0o700);
  const account = /\.(ps1|bat|cmd)$/i.test(name) ? 'an administrator' : 'root';
  context.print(`Run this post-install script:\n  as ${account}: ${printablePath(file)}`);
  return file;
}
