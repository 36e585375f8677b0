import { dirname, join, resolve } from 'node:path';
import { scriptName } from '../scripts/unpack-script';
import { StowlineError } from '../support/error';
import { statIfPresent } from '../support/files';

/** The file or folder that `-c` names, else the nearest `deploy.config.ts` upwards. */
export function findConfig(workingDirectory: string, given: string | undefined): string {
  if (given !== undefined) {
    const path = resolve(workingDirectory, given);
    const file = statIfPresent(path)?.isDirectory() ? join(path, scriptName) : path;
    if (statIfPresent(file)) return file;
    const hint = 'Check the path given to --config.';
    throw new StowlineError({ code: 'CONFIG_NOT_FOUND', message: `${file} does not exist.`, hint });
  }
  for (let directory = workingDirectory; ; directory = dirname(directory)) {
    if (statIfPresent(join(directory, scriptName))) return join(directory, scriptName);
    if (dirname(directory) === directory) break;
  }
  throw new StowlineError({
    code: 'CONFIG_NOT_FOUND',
    message: `There is no ${scriptName} in ${workingDirectory} or above it.`,
    hint: 'Change to the folder of the deployment, or name the file with --config.',
  });
}
