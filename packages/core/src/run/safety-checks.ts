import { basename } from 'node:path';
import { runningUser } from '../model/project-node';
import type { Index } from '../state/records';
import { StowlineError } from '../support/error';
import { namesIn, realPathOf, statIfPresent } from '../support/files';
import { isWithin } from '../support/paths';
import type { RestingSets } from '../tasks/resting-sets';
import type { ConfiguredSession, Session } from './session';

export function refuseWrongUser(wanted: string | undefined): void {
  if (wanted === undefined || wanted === runningUser()) return;
  throw new StowlineError({
    code: 'WRONG_USER',
    message: `This installation belongs to the user '${wanted}', and this is '${runningUser()}'.`,
    hint: `Run the command as '${wanted}', or change 'user' in the config.`,
  });
}

/**
 * Two installations that share a state would each take the other's files for obsolete. Where only the config can have
 * changed the targets, the installation is meant to move.
 */
export function refuseOtherInstallation(session: Session, { header, records, skippedLines }: Index): void {
  const { config, configFile, site, options } = session;
  if (!config || !header || (records.size === 0 && !skippedLines?.size) || options.move) return;
  if (config.localDirectory === header.localDirectory && config.shareDirectory === header.shareDirectory) return;
  const { hostType = header.hostType, environment = header.environment } = config.context;
  const isSame =
    basename(configFile) === header.configName && hostType === header.hostType && environment === header.environment;
  const dependsOnOptions = session.usesProperties || header.usesProperties || options.host !== undefined;
  if (isSame && (!dependsOnOptions || session.worksFromState)) return;
  const which = [header.configName, header.hostType, header.environment].filter(Boolean).join(', ');
  throw new StowlineError({
    code: 'OTHER_INSTALLATION',
    message: `${site.stateDirectory} is the state of the installation in ${header.localDirectory} (${which}), and this run is for other targets.`,
    hint: "Give each installation its own 'stateDirectory' in the config. To remove that one and install here, add --move.",
  });
}

export function announceMove({ config, reporter }: ConfiguredSession, { header, records, skippedLines }: Index): void {
  if (!header || (records.size === 0 && !skippedLines?.size)) return;
  for (const key of ['localDirectory', 'shareDirectory'] as const) {
    if (config[key] === header[key] || realPathOf(config[key]) === realPathOf(header[key])) continue;
    reporter.warn(`The installation moves to ${config[key]}: what was deployed in ${header[key]} is removed.`);
  }
}

function holdsFilesIn({ records }: Index, directory: string): boolean {
  for (const [path, { type }] of records) if (type !== 'directory' && isWithin(directory, path)) return true;
  return false;
}

/** A share that is not mounted looks like one whose files were all deleted. Installing into it would fill the wrong disk. */
export function refuseVanishedTarget({ options }: Session, index: Index, resting: RestingSets | undefined): void {
  const { header } = index;
  if (!header || options.allowEmptyTarget) return;
  for (const directory of new Set([header.shareDirectory, header.localDirectory])) {
    if (namesIn(directory).length > 0 || !(holdsFilesIn(index, directory) || resting?.holdsFilesIn(directory)))
      continue;
    const stats = statIfPresent(directory);
    if (directory === header.localDirectory && stats && stats.ino === header.localInode) continue;
    throw new StowlineError({
      code: 'TARGET_VANISHED',
      message: `${directory} is ${stats ? 'empty' : 'missing'}, though files were deployed there. It may not be mounted.`,
      hint: 'Mount it and run the command again. If its files are really gone, go on with --allow-empty-target.',
    });
  }
}
