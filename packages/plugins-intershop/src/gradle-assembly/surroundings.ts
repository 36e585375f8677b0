import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Repository } from 'stowline';
import { repositoriesVariable, withAbsolutePaths } from '../developer-loop/gradle-script';
import { gradleUserProperties, type Properties } from '../developer-loop/options';
import { decode, parseProperties } from '../groovy';

const variablePrefix = 'ORG_GRADLE_PROJECT_';

/** Nothing if the file is missing. */
export function textIn(file: string): string {
  return statSync(file, { throwIfNoEntry: false })?.isFile() ? decode(readFileSync(file)) : '';
}

/** From the root project's folder to the project's own, then the developer's. A later one wins. */
export function projectProperties(directories: readonly string[], given: Properties): Properties {
  const files = [...directories.map((directory) => join(directory, 'gradle.properties')), gradleUserProperties()];
  const stored = files.flatMap((file) => [...parseProperties(textIn(file))]);
  const variables = Object.entries(process.env).filter(([name]) => name.startsWith(variablePrefix));
  return {
    ...Object.fromEntries(stored.map(([name, value]) => [name, value.trim()])),
    ...Object.fromEntries(variables.map(([name, value]) => [name.slice(variablePrefix.length), value])),
    ...given,
  };
}

/** Those that the developer loop hands down, else the declared ones, each once. */
export function repositoriesOf(declared: readonly (readonly [directory: string, Repository[]])[]): Repository[] {
  const handedDown = process.env[repositoriesVariable];
  if (handedDown) return JSON.parse(handedDown);
  const all = declared.flatMap(([directory, list]) => list.map((one) => withAbsolutePaths([one], directory)));
  return [...new Set(all)].flatMap((text) => JSON.parse(text));
}
