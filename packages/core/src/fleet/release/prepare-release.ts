import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { defaultLimits } from '../../api/limits';
import { FileDigests } from '../../repository/file-digests';
import { freezeRepositories } from '../../resolve/module-chain';
import { freezeDownloads } from '../../resolve/remote-sources';
import { cacheDirectory } from '../../support/cache-directory';
import { silentReporter } from '../../support/reporter';
import { registerSecret } from '../../support/secrets/registry';
import { provideSecrets } from '../../variables/keys/provided-secrets';
import { frozenDownloads } from './frozen-downloads';
import { frozenModules, objectVerifier } from './frozen-modules';
import { installationPath } from './installation-path';
import { type Manifest, moduleObjects } from './manifest';
import { enterRelease, type ReleaseInput } from './running-release';
import { verifyRelease } from './verify-release';

/** Checks a release, and has it stand in for the repositories. Returns the first arguments for its command. */
export function prepareRelease(directory: string, manifest: Manifest, input: ReleaseInput): string[] {
  const { host, secrets = {}, properties = {}, hidden = [] } = input;
  // On a fleet's host all releases link to one folder, so an artifact keeps its path from one to the next.
  const objects = realpathSync(join(directory, 'objects'));
  const digests = new FileDigests({
    baseDirectory: objects,
    cacheDirectory: cacheDirectory(),
    offline: true,
    refresh: false,
    limits: defaultLimits,
    reporter: silentReporter,
  });
  verifyRelease(manifest.entries, directory, digests);
  process.on('exit', () => digests.save());
  freezeRepositories(frozenModules(manifest, objects, digests));
  freezeDownloads(frozenDownloads(manifest.downloads ?? {}, objectVerifier(objects, digests)));
  provideSecrets(secrets);
  for (const value of hidden) registerSecret(value);
  const isUnverified = !manifest.isVerified && moduleObjects(manifest).length > 0;
  enterRelease({ host, serves: manifest.serves, isUnverified, planHash: input.planHash });
  return [
    `--config=${join(directory, manifest.config)}`,
    `--installation=${process.env.STOWLINE_INSTALLATION || installationPath(manifest.installation)}`,
    ...manifest.defaultArguments,
    ...Object.entries(properties).map(([name, value]) => `--property=${name}=${value}`),
  ];
}
