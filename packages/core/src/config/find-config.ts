import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { scriptName } from '../scripts/unpack-script';
import { StowlineError } from '../support/error';
import { statIfPresent } from '../support/files';

/** Every Gradle build has these files, and those of an application must not hide a config above it. */
const gradleFiles = {
  'settings.gradle': /deploymentBootstrap/,
  'build.gradle': /\bassembly(Build)?\s*[{.]|ish-assembly|component-set/,
};

function holds(file: string, mark: RegExp): boolean {
  return Boolean(statIfPresent(file)?.isFile()) && mark.test(readFileSync(file, 'latin1').replaceAll('\0', ''));
}

function configIn(directory: string, names: readonly (keyof typeof gradleFiles)[]): string | undefined {
  if (statIfPresent(join(directory, scriptName))) return join(directory, scriptName);
  const name = names.find((one) => holds(join(directory, one), gradleFiles[one]));
  return name && join(directory, name);
}

/** One that leaves all to the scripts that it applies. */
function indirectConfigIn(directory: string): string | undefined {
  const file = join(directory, 'settings.gradle');
  return holds(file, /apply\W+from/) ? file : undefined;
}

/** The file or folder that `-c` names, else the nearest `deploy.config.ts` or `settings.gradle` upwards. */
export function findConfig(workingDirectory: string, given: string | undefined): string {
  const both = ['settings.gradle', 'build.gradle'] as const;
  if (given !== undefined) {
    const path = resolve(workingDirectory, given);
    const isFolder = statIfPresent(path)?.isDirectory();
    const file = isFolder ? (configIn(path, both) ?? indirectConfigIn(path) ?? join(path, scriptName)) : path;
    if (statIfPresent(file)) return file;
    const hint = 'Check the path given to --config.';
    throw new StowlineError({ code: 'CONFIG_NOT_FOUND', message: `${file} does not exist.`, hint });
  }
  for (let directory = workingDirectory; ; directory = dirname(directory)) {
    const found = configIn(directory, directory === workingDirectory ? both : ['settings.gradle']);
    if (found) return found;
    if (dirname(directory) === directory) break;
  }
  const indirect = indirectConfigIn(workingDirectory);
  if (indirect) return indirect;
  throw new StowlineError({
    code: 'CONFIG_NOT_FOUND',
    message: `There is no ${scriptName} in ${workingDirectory} or above it.`,
    hint: 'Change to the folder of the deployment, or name the file with --config.',
  });
}
