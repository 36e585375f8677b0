import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { defineExtension, type Extension, type Project } from 'stowline';
import { type Checks, group } from './checks';

/** A number, or its digits as they come from a variable or a properties file. */
export type Port = number | string;

interface SettingsDefinition<Settings> {
  readonly name: string;
  readonly checks: Checks<Settings>;
  /** Must cope with other extensions' values before these are checked. */
  defaults?(project: Project): Partial<Settings>;
  /** The settings that this host type needs and lacks. */
  missing?(settings: Settings, project: Project): string[];
  /** What else is wrong, a sentence each. */
  faults?(settings: Settings, project: Project): string[];
}

export function defineSettings<Settings extends object>(definition: SettingsDefinition<Settings>): Extension<Settings> {
  const { name, checks, defaults, missing, faults } = definition;
  const unset = Object.fromEntries(Object.keys(checks).map((key) => [key, undefined]));
  return defineExtension<Settings>({
    name,
    defaults: (project) => ({ ...unset, ...defaults?.(project) }) as Settings,
    validate(settings, project): string[] {
      const malformed = group(checks)(settings, '');
      if (malformed.length > 0) return malformed;
      const lacking = missing?.(settings, project) ?? [];
      return [
        ...(lacking.length > 0 ? [`host type '${project.hostType}' also needs ${lacking.join(', ')}.`] : []),
        ...(faults?.(settings, project) ?? []),
      ];
    },
  });
}

/** Those of `keys` that have no value, each after `prefix`. */
export function lacking<Settings>(
  settings: Settings,
  keys: readonly (keyof Settings & string)[],
  prefix = '',
): string[] {
  return keys.filter((key) => settings[key] === undefined).map((key) => prefix + key);
}

/** Paths in settings are the operator's, so they start at the config's folder. */
export function operatorPath(project: Project, path: string): string {
  return resolve(project.site.configDirectory, path);
}

export function isPresent(kind: 'file' | 'directory', path: string): boolean {
  try {
    return kind === 'file' ? statSync(path).isFile() : statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export function absent(project: Project, kind: 'file' | 'directory', name: string, path: string | undefined): string[] {
  if (path === undefined || isPresent(kind, operatorPath(project, path))) return [];
  return [`'${name}' names ${operatorPath(project, path)}, which is no ${kind}.`];
}
