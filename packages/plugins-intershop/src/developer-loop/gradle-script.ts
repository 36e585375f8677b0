import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Repository } from 'stowline';
import type { Properties } from './options';

/** Hands the loop's repositories to `deploy assemble`. They may hold passwords, which a command line would show. */
export const repositoriesVariable = 'STOWLINE_ASSEMBLY_REPOSITORIES';

/** The folder's `build.gradle`, unless it has the definition `rival` in TypeScript. */
export function gradleScriptIn(directory: string, rival: string): string | undefined {
  const file = join(directory, 'build.gradle');
  return existsSync(file) && !existsSync(join(directory, rival)) ? file : undefined;
}

/** So that they mean the same in the assembly's folder. */
export function withAbsolutePaths(repositories: readonly Repository[], directory: string): string {
  const isPath = (key: string, value: unknown): value is string =>
    /^(location|ca|clientCertificate|cert|key|pfx|settings)$/.test(key) &&
    typeof value === 'string' &&
    !/^\w\w+:|-----BEGIN/.test(value);
  return JSON.stringify(repositories, (key, value: unknown) =>
    isPath(key, value) ? resolve(directory, value) : value,
  );
}

/** `--repository` and `--init-script` start at `directory`, which need not be the script's. */
export function withAbsoluteOptions(properties: Properties, directory: string): Properties {
  const paths = ['stowline.repository', 'stowline.initScript'].flatMap((name) => {
    const value = properties[name];
    return value && !/^\w\w+:/.test(value) ? [[name, resolve(directory, value)]] : [];
  });
  return { ...properties, ...Object.fromEntries(paths) };
}
