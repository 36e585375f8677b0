import { basename } from 'node:path';
import { runningUser } from '../model/project-node';
import type { Index } from '../state/records';
import { StowlineError } from '../support/error';
import { namesIn, statIfPresent } from '../support/files';
import { isWithin } from '../support/paths';
import type { RestingSets } from '../tasks/resting-sets';
import type { Session } from './session';

export function refuseWrongUser(wanted: string | undefined): void {
  if (wanted === undefined || wanted === runningUser()) return;
  throw new StowlineError({
    code: 'WRONG_USER',
    message: `This installation belongs to the user '${wanted}', and this is '${runningUser()}'.`,
    hint: `Run the command as '${wanted}', or change 'user' in the config.`,
  });
}

/** Two installations that share a state would each take the other's files for obsolete. */
export function refuseOtherInstallation(
  { config, configFile, site }: Session,
  { header, records, skippedLines }: Index,
): void {
  if (!config || !header || (records.size === 0 && !skippedLines?.size)) return;
  if (config.localDirectory === header.localDirectory && config.shareDirectory === header.shareDirectory) return;
  const { hostType = header.hostType, environment = header.environment } = config.context;
  if (basename(configFile) === header.configName && hostType === header.hostType && environment === header.environment)
    return;
  const which = [header.configName, header.hostType, header.environment].filter(Boolean).join(', ');
  throw new StowlineError({
    code: 'OTHER_INSTALLATION',
    message: `${site.stateDirectory} is the state of the installation in ${header.localDirectory} (${which}), and this run is for other targets.`,
    hint: "Give each installation its own 'stateDirectory' in the config, or undeploy the other one first.",
  });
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
