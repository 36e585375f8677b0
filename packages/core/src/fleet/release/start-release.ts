// The entry point of a release: checks it, stands in for the repositories, and hands over to the command.
import { readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { defaultLimits } from '../../api/limits';
import { FileDigests } from '../../repository/file-digests';
import { freezeRepositories } from '../../resolve/module-chain';
import { freezeDownloads } from '../../resolve/remote-sources';
import { cacheDirectory } from '../../support/cache-directory';
import { noteOwnHome } from '../../support/own-home';
import { problemsOf } from '../../support/problems-of';
import { silentReporter } from '../../support/reporter';
import { registerSecret } from '../../support/secrets/registry';
import { provideSecrets } from '../../variables/keys/provided-secrets';
import { frozenDownloads } from './frozen-downloads';
import { frozenModules, objectVerifier } from './frozen-modules';
import { installationPath } from './installation-path';
import { moduleObjects, readManifest } from './manifest';
import { enterRelease, type ReleaseInput } from './running-release';
import { readStableSite, siteOption, writeStableCommand } from './stable-command';
import { verifyRelease } from './verify-release';

/** The first argument may say where the settings are that do not belong on a command line. */
function inputOf([first = '', ...rest]: readonly string[]): [ReleaseInput, string[]] | undefined {
  if (first === '--input') return [JSON.parse(readFileSync(0, 'utf8')), rest];
  if (!first.startsWith(siteOption)) return undefined;
  const { args, host, properties } = readStableSite(first.slice(siteOption.length), rest);
  return [{ host, properties }, [...args, ...rest]];
}

/** For Ansible, which has no process of ours on the host but this one. */
function installCommand(
  release: string,
  { properties = {}, hidden = [] }: ReleaseInput,
  given: readonly string[],
): void {
  const installation = given.find((word) => word.startsWith('--installation='))?.replace(/^.*?=/, '') as string;
  const withheld = Object.keys(properties).filter((name) => hidden.includes(properties[name] as string));
  const site = {
    args: given.filter((word) => /^--(host|host-type|environment)=/.test(word)),
    properties: Object.fromEntries(Object.entries(properties).filter(([name]) => !withheld.includes(name))),
    withheld,
  };
  const warning = writeStableCommand({ installation, release, home: dirname(cacheDirectory()) }, site, true);
  if (warning) process.stderr.write(`warning: ${warning}\n`);
}

/** Returns the arguments for the command. */
async function prepare(directory: string, line: readonly string[]): Promise<string[]> {
  const sent = inputOf(line);
  if (sent) noteOwnHome();
  const [input, given] = sent ?? [{}, line];
  const { host, secrets = {}, properties = {}, hidden = [] } = input;
  const manifest = readManifest(directory);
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
  verifyRelease(manifest, directory, digests);
  process.on('exit', (exitCode) => {
    digests.save();
    if (input.installsCommand && exitCode === 0) installCommand(directory, input, given);
  });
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
    ...given,
  ];
}

prepare(dirname(__dirname), process.argv.slice(2)).then(
  (args) => {
    process.argv.splice(2, process.argv.length, ...args);
    createRequire(__filename)('./deploy.js');
  },
  (error: unknown) => {
    // The command prints everything else, but a release that is damaged must not be started.
    const errors = problemsOf(error);
    for (const { code, message, hint } of errors) process.stderr.write(`error: ${message} [${code}]\n  ${hint}\n`);
    if (process.argv.includes('--json')) process.stdout.write(`${JSON.stringify({ errors })}\n`);
    process.exitCode = 1;
  },
);
