import type { OptionSpec } from './command';
import { usageError } from './usage-error';

export const globalOptions: readonly OptionSpec[] = [
  {
    flags: '-c, --config <file>',
    description: 'the config (default: the nearest deploy.config.ts or settings.gradle upwards)',
  },
  { flags: '--host-type <name>', description: "overrides the config's hostType; the installation remembers it" },
  { flags: '--environment <name>', description: "overrides the config's environment; the installation remembers it" },
  { flags: '--host <name>', description: 'the name that scripts and variables see (default: this machine)' },
  { flags: '-P, --property <name=value>', description: 'a property for scripts; may be repeated', repeats: true },
  {
    flags: '--installation <folder>',
    description: "holds the state, and relative targets start here (default: the config's folder)",
  },
  { flags: '-I, --init-script <file>', description: 'a Gradle init script, for a settings.gradle' },
  { flags: '--repository <location>', description: "a repository in Intershop's layout, for a settings.gradle" },
  { flags: '--json', description: 'print one JSON object' },
  { flags: '-q, --quiet', description: 'print only warnings, errors and what was asked for' },
  { flags: '-v, --verbose', description: 'print every path' },
  { flags: '--offline', description: 'use only the cache and folder repositories' },
  { flags: '--refresh', description: 'ask the repositories again about what is cached' },
  { flags: '--workers <count>', description: 'threads for bulk work (default: one per core)', isCount: true },
  { flags: '--no-sync', description: 'do not wait for data to reach the disk' },
  { flags: '--allow-empty-target', description: 'go on though a target that held files is now empty or missing' },
  { flags: '--profile', description: 'print the time of each stage' },
];

export const stateDirectoryOption: OptionSpec = {
  flags: '--state-directory <folder>',
  description: "the config's stateDirectory, for when the config cannot be read",
};

export interface GlobalFlags {
  readonly config?: string;
  readonly hostType?: string;
  readonly environment?: string;
  readonly host?: string;
  readonly property?: readonly string[];
  readonly installation?: string;
  readonly initScript?: string;
  readonly repository?: string;
  /** An option of the commands that work from the state. */
  readonly stateDirectory?: string;
  /** Options of `deploy` and `plan`. */
  readonly switchEnvironment?: boolean;
  readonly failOnConflict?: boolean;
  readonly move?: boolean;
  readonly json?: boolean;
  readonly quiet?: boolean;
  readonly verbose?: boolean;
  readonly offline?: boolean;
  readonly refresh?: boolean;
  readonly workers?: number;
  readonly sync: boolean;
  readonly allowEmptyTarget?: boolean;
  readonly profile?: boolean;
}

function parseProperties(assignments: readonly string[] = []): Record<string, string> {
  const properties: Record<string, string> = Object.create(null);
  for (const assignment of assignments) {
    const equals = assignment.indexOf('=');
    // The text is not repeated, as it may be a password whose name was forgotten.
    if (equals < 1) throw usageError('A value of -P is not of the form name=value.', 'Write it as -P name=value.');
    properties[assignment.slice(0, equals)] = assignment.slice(equals + 1);
  }
  return properties;
}

/** The options for a `settings.gradle` are properties, so that `gradle.properties` can hold them too. */
export function propertiesOf({ property = [], initScript, repository }: GlobalFlags): Record<string, string> {
  const named = Object.entries({ initScript, repository }).filter(([, value]) => value !== undefined);
  return parseProperties([...property, ...named.map(([name, value]) => `stowline.${name}=${value}`)]);
}
