import { chmodSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { newerFormat } from '../../state/state-file';
import { errorMessage, StowlineError } from '../../support/error';
import { lstatIfPresent, readIfPresent, replacePrivate } from '../../support/files';
import { hostWord } from './host-word';
import { starterPath } from './manifest';
import type { HostOverlay } from './running-release';

/** What a rollout tells a host's command, as far as it may be stored. */
export interface StableSite {
  /** The host's name, type and environment. */
  readonly args: readonly string[];
  readonly host?: HostOverlay;
  readonly properties?: Readonly<Record<string, string>>;
  /** Names that the release was deployed with, and whose values are not kept. */
  readonly withheld: readonly string[];
}

const version = 1;
export const siteOption = '--stored-site=';
const signature = '# Written by Stowline: runs the release that is installed here.';
/** They run the scripts to decide what is deployed, so a missing value would give another result. */
const evaluating = ['deploy', 'plan', 'run', 'render'];

function scriptFor({ installation, release, home }: Place, siteFile: string): string {
  return `#!/bin/sh
${signature}
node=\${STOWLINE_NODE:-${hostWord(process.execPath)}}
command -v "$node" >/dev/null || node=\${STOWLINE_NODE:-node}
export STOWLINE_HOME=${hostWord(home)} STOWLINE_INSTALLATION=${hostWord(installation)}
exec "$node" -- ${hostWord(join(release, starterPath))} ${hostWord(siteOption + siteFile)} "$@"
`;
}

export interface Place {
  readonly installation: string;
  readonly release: string;
  readonly home: string;
}

/** Makes `<installation>/deploy` run a release. Returns a warning where it cannot, as the deployment itself is sound. */
export function writeStableCommand(place: Place, site: StableSite, replacesSite: boolean): string | undefined {
  const file = join(place.installation, 'deploy');
  const siteFile = join(place.installation, '.fleet', 'site.json');
  const write = (path: string, text: string): void => {
    if (readIfPresent(path)?.toString() !== text) replacePrivate(path, [text], true);
  };
  try {
    const stats = lstatIfPresent(file);
    if (stats && !(stats.isFile() && stats.size < 2 ** 16 && readIfPresent(file)?.includes(signature)))
      return `${file} is not Stowline's, so this installation gets no 'deploy' command.`;
    mkdirSync(dirname(siteFile), { recursive: true, mode: 0o700 });
    if (replacesSite || !lstatIfPresent(siteFile)) write(siteFile, JSON.stringify({ version, ...site }));
    write(file, scriptFor(place, siteFile));
    chmodSync(file, 0o755);
    return undefined;
  } catch (error) {
    return `${file} cannot be written: ${errorMessage(error)}`;
  }
}

/** Reads what `writeStableCommand` stored, for a run with the arguments `given`. */
export function readStableSite(file: string, given: readonly string[]): StableSite {
  let site: StableSite & { version: number };
  try {
    site = JSON.parse(String(readIfPresent(file)));
  } catch {
    const hint = 'Deploy to this host again, which writes it.';
    throw new StowlineError({ code: 'STATE_DAMAGED', message: `${file} is missing or damaged.`, hint });
  }
  if (site.version > version) throw newerFormat(file, site.version, version);
  const isGiven = (name: string): boolean =>
    given.some((word) => word.replace(/^(-P|--property=)/, '').startsWith(`${name}=`));
  const missing = site.withheld.filter((name) => !isGiven(name));
  const isLookingUp = given.some((word) => word === '-h' || word === '--help');
  if (missing.length === 0 || isLookingUp || !given.some((word) => evaluating.includes(word))) return site;
  throw new StowlineError({
    code: 'PROPERTY_REQUIRED',
    message: `This release was deployed with values that the host does not keep: ${missing.join(', ')}.`,
    hint: 'Pass each with -P, or deploy from where the rollout was run. Nothing has been changed.',
  });
}
