// The entry point of a release: prepares it, and hands over to the command.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { cacheDirectory } from '../../support/cache-directory';
import { noteOwnHome } from '../../support/own-home';
import { problemsOf } from '../../support/problems-of';
import { markResult, resultLine } from '../../support/result-line';
import { noteCleanEnd } from './clean-end';
import { readManifest } from './manifest';
import { prepareRelease } from './prepare-release';
import type { ReleaseInput } from './running-release';
import { readStableSite, siteOption, writeStableCommand } from './stable-command';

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
  if (input.marksResult) markResult();
  const first = prepareRelease(directory, readManifest(directory), input);
  if (input.notesCleanEnd) noteCleanEnd(dirname(cacheDirectory()), directory);
  process.on('exit', (exitCode) => {
    if (input.installsCommand && exitCode === 0) installCommand(directory, input, given);
  });
  return [...first, ...given];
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
    if (process.argv.includes('--json')) process.stdout.write(resultLine(JSON.stringify({ errors })));
    process.exitCode = 1;
  },
);
