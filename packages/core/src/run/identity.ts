import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Identity } from '../api/results';
import type { LoadedConfig } from '../config/load-config';
import type { ScriptLoader } from '../scripts/script-loader';
import type { IndexHeader } from '../state/records';
import { StowlineError } from '../support/error';
import type { Reporter } from '../support/reporter';
import { isNearMiss, suggest } from '../support/suggest';

const keys = ['environment', 'hostType'] as const;
type Key = (typeof keys)[number];

const words = {
  environment: { label: 'environment', option: '--environment', code: 'UNKNOWN_ENVIRONMENT' },
  hostType: { label: 'host type', option: '--host-type', code: 'UNKNOWN_HOST_TYPE' },
} as const;

/** The host type of an installation that has chosen none. */
const everyHostType = 'all';

export function identityOf(header: Identity | undefined): Identity {
  const { environment, hostType } = header ?? {};
  return { environment, hostType: hostType === everyHostType ? undefined : hostType };
}

/**
 * The options with what the installation remembers in place of those that are left out. What an option once chose
 * outlasts a default in the config. What the config chose follows the config, unless that no longer says anything.
 */
export function withRemembered(given: Identity, header: IndexHeader | undefined, config?: LoadedConfig): Identity {
  const installed = identityOf(header);
  const recall = (key: Key): string | undefined => {
    // An index without origins does not say, and staying as it is harms nothing.
    const isOverruled = header?.origins ? config?.context[key] === undefined : config?.context[key] !== installed[key];
    if (header?.origins?.[key] === 'option') return header[key];
    return config && isOverruled ? installed[key] : undefined;
  };
  return { environment: given.environment ?? recall('environment'), hostType: given.hostType ?? recall('hostType') };
}

/** What to ask the config for, where it has not come to a saved plan's environment or host type by itself. */
export function withPlanned(
  options: Identity & { readonly planned?: Identity },
  asked: Identity,
  { context }: LoadedConfig,
): Identity | undefined {
  const { planned } = options;
  const missed = keys.filter((key) => options[key] === undefined && planned?.[key] && planned[key] !== context[key]);
  if (missed.length === 0) return undefined;
  return { ...asked, ...Object.fromEntries(missed.map((key) => [key, planned?.[key]])) };
}

export function originsOf(asked: Identity, { context }: LoadedConfig): IndexHeader['origins'] {
  const originOf = (key: Key): 'option' | 'config' | undefined =>
    asked[key] ? 'option' : context[key] ? 'config' : undefined;
  return { environment: originOf('environment'), hostType: originOf('hostType') };
}

/** The names that the config lists, and those that its code compares with. */
function namesKnownTo({ values, file }: LoadedConfig, key: Key): { listed: string[]; compared: string[] } {
  const listed = [
    ...(values.variables ?? []).flatMap(({ when }) => when?.[key] ?? []),
    ...(key === 'environment' ? Object.keys(values.fleet?.environments ?? {}) : []),
  ];
  const comparison = new RegExp(`\\b${key}\\s*(?:[!=]==?|\\?\\?|[:=])\\s*['"]([^'"\\n]+)['"]`, 'g');
  const compared = [...readFileSync(file, 'utf8').matchAll(comparison)].map(([, name]) => name as string);
  return { listed, compared };
}

function hasVariablesFile({ values, site }: LoadedConfig, name: string): boolean {
  return (values.variables ?? []).some(
    ({ file }) => file?.includes(name) && existsSync(resolve(site.configDirectory, file)),
  );
}

/** A typo would deploy the defaults of every variable. `declared` are the names that the assembly knows. */
export function refuseNearMiss(
  { config, loader }: { config: LoadedConfig; loader: ScriptLoader },
  header: IndexHeader | undefined,
  declared?: Record<Key, readonly string[]>,
): void {
  for (const key of keys) {
    const name = config.context[key];
    if (!name || name === header?.[key] || declared?.[key].includes(name)) continue;
    if (key === 'environment' ? config.values.environments : name === everyHostType) continue;
    const { listed, compared } = namesKnownTo(config, key);
    const meant = [identityOf(header)[key], ...listed, ...compared].find((known) => known && isNearMiss(name, known));
    if (!meant || listed.includes(name) || loader.mentions(name) || hasVariablesFile(config, name)) continue;
    const { label, code } = words[key];
    const way = key === 'environment' ? "list it under 'environments'" : 'name it';
    throw new StowlineError({
      code,
      message: `Nothing in ${config.file} knows the ${label} '${name}'.`,
      hint: `Did you mean '${meant}'? If '${name}' is right, ${way} in the config. Nothing has been changed.`,
    });
  }
}

export function refuseUnlisted({ values: { environments }, context: { environment }, file }: LoadedConfig): void {
  if (!environments || environment === undefined || environments.includes(environment)) return;
  throw new StowlineError({
    code: words.environment.code,
    message: `'${environment}' is not among the environments that ${file} lists.`,
    hint: suggest(environment, environments),
  });
}

function named(name: string | undefined): string {
  return name === undefined ? 'none' : `'${name}'`;
}

export function announceSwitch(
  before: IndexHeader | undefined,
  after: IndexHeader | undefined,
  reporter: Reporter,
): void {
  if (!before || !after) return;
  const [from, to] = [identityOf(before), identityOf(after)];
  for (const key of keys.filter((key) => from[key] !== to[key]))
    reporter.warn(
      `This switches the installation's ${words[key].label} from ${named(from[key])} to ${named(to[key])}.`,
    );
}

/** Where the config lists its environments, leaving one takes more than a word on the command line. */
export function unaskedSwitch({ values, context }: LoadedConfig, header: IndexHeader): StowlineError | undefined {
  if (!values.environments || header.environment === undefined || context.environment === header.environment)
    return undefined;
  return new StowlineError({
    code: 'ENVIRONMENT_SWITCH',
    message: `This installation is ${named(header.environment)}, and the run is for ${named(context.environment)}.`,
    hint: 'If it is to become that, add --switch-environment. Nothing has been changed.',
  });
}

/** An `undeploy` that is meant for another environment must not remove this one. */
export function refuseOtherIdentity(given: Identity, header: IndexHeader | undefined): void {
  const installed = identityOf(header);
  const key = keys.find((key) => given[key] && installed[key] && given[key] !== installed[key]);
  if (!key) return;
  throw new StowlineError({
    code: 'OTHER_INSTALLATION',
    message: `This installation's ${words[key].label} is ${named(installed[key])}, not ${named(given[key])}.`,
    hint: `Leave out ${words[key].option} if it is the one that you mean. Nothing has been changed.`,
  });
}
