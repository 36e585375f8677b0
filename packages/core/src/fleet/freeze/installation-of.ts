import { basename, isAbsolute } from 'node:path';
import type { LoadedConfig } from '../../config/load-config';
import { checkOptions } from '../../support/check-options';
import { StowlineError } from '../../support/error';

export function checkInstallation(what: string, path: string | undefined): void {
  if (path === undefined || /^(~\/|\/)./.test(path)) return;
  throw new StowlineError({
    code: 'INVALID_OPTION',
    message: `'installation' of ${what} is '${path}'.`,
    hint: "It is a folder on the host: give an absolute path, or one that begins with '~/'.",
  });
}

/** Where a host keeps the state. It must come out the same for every release of a deployment, and for no other. */
export function installationOf({ values, site }: LoadedConfig): string {
  const { bundle = {}, target, assembly } = values;
  checkOptions("the config's bundle", bundle, { installation: 'string', include: 'array', node: 'object' });
  checkInstallation("the config's bundle", bundle.installation);
  const name = isAbsolute(target.localDirectory)
    ? target.localDirectory
    : (assembly?.split(':', 2).join('.') ?? basename(site.configDirectory));
  const folder = name.replace(/[^\p{L}\p{N}._]+/gu, '-').replace(/^-|-$/g, '') || 'default';
  return bundle.installation ?? `~/.stowline/installations/${folder}`;
}
