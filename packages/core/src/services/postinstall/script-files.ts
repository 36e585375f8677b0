import { chmodSync, mkdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { ResourceState, Site } from '../../api/resource-type';
import { readIfPresent, replacePrivate } from '../../support/files';
import { sha256 } from '../../support/hash';
import { printablePath } from '../../support/paths';
import type { ServiceSpec } from '../specs';
import { postInstallDirectoryOf } from './own-scripts';
import { type Purpose, shellScript } from './shell-scripts';
import { windowsScript } from './windows-script';

export function scriptFile(spec: ServiceSpec, purpose: Purpose, site: Site): string {
  const manager = spec.kind === 'systemd' && spec.scope === 'user' ? 'user' : spec.kind;
  const name = `${purpose}-${manager}-${spec.name}.${spec.kind === 'windows' ? 'ps1' : 'sh'}`;
  return join(postInstallDirectoryOf(site), name);
}

/** Tells this installation's services from those of any other, and from the system's own. */
export function markOf({ stateDirectory }: Site): string {
  return `Stowline installation ${sha256(stateDirectory).slice(0, 16)}`;
}

function scriptText(spec: ServiceSpec, purpose: Purpose, site: Site): string {
  const mark = markOf(site);
  return spec.kind === 'windows' ? windowsScript(spec, purpose, mark) : shellScript(spec, purpose, mark);
}

/** Only the script is ours to keep true: whether it has been run is not known. */
export function inspectScript(spec: ServiceSpec, site: Site): ResourceState {
  const found = readIfPresent(scriptFile(spec, 'install', site));
  if (!found) return 'missing';
  return found.toString() === scriptText(spec, 'install', site) ? 'ok' : 'modified';
}

/** A service has one script at a time, so running all of `postinstall/` is always right. */
export function writeScript(spec: ServiceSpec, purpose: Purpose, site: Site): void {
  const file = scriptFile(spec, purpose, site);
  if (mkdirSync(dirname(file), { recursive: true })) chmodSync(dirname(file), 0o755);
  rmSync(scriptFile(spec, purpose === 'install' ? 'remove' : 'install', site), { force: true });
  replacePrivate(file, [scriptText(spec, purpose, site)], true);
  chmodSync(file, 0o755);
}

function accountFor(file: string): string {
  if (file.endsWith('.ps1')) return 'an administrator';
  return /^\w+-user-/.test(basename(file)) ? 'this user' : 'root';
}

/** Removals come first, as a service may have moved to another manager. */
export function announceScripts(files: readonly string[]): string {
  const lines = ['remove', 'install']
    .flatMap((purpose) => files.filter((file) => basename(file).startsWith(purpose)))
    .map((file) => `  as ${accountFor(file)}: ${printablePath(file)}`);
  return ['Run these post-install scripts:', ...lines].join('\n');
}
