import { existsSync } from 'node:fs';
import { type Project, readProperties, secret, suggest } from 'stowline';
import { channels } from '../extensions/messaging';
import { anything, type Check, count, hostName, matching, port, word } from '../support/checks';
import { throwProblems } from '../support/throw-problems';

const yesOrNo = matching('true or false', /^(true|false)$/i);
const byte = '(25[0-5]|2[0-4]\\d|[01]?\\d?\\d)';

function each<Key extends string>(check: Check, ...keys: Key[]): Record<Key, Check> {
  return Object.fromEntries(keys.map((key) => [key, check])) as Record<Key, Check>;
}

/** Those without a check here get that of the setting that they stand for. */
const checks = {
  ...each(anything, 'environment', 'instanceId', 'platformId', 'javaHome', 'hostname', 'licenseFile'),
  ...each(anything, 'user', 'userGroup', 'webAdapterSharedMemoryKey'),
  ...each(anything, 'databaseType', 'databaseHost', 'databaseSid', 'databaseServiceName', 'databaseTnsAlias'),
  ...each(anything, 'databaseName', 'databaseUser', 'databasePassword', 'jdbcUrl', 'oracleClientDir'),
  ...each(anything, 'solrServer', 'solrZooKeeperHostList', 'solrClusterIndexPrefix', 'eurekaServer'),
  ...each(word, 'eurekaAppServerName', 'eurekaAppSolRServerName'),
  ...each(yesOrNo, 'includeJavadoc', 'databasePasswordIsEncrypted'),
  ...each(port, 'webserverPort', 'webserverHttpsPort', 'databasePort', 'freePortsStart', 'freePortsEnd'),
  ...each(port, 'nodemanagerJmxPort', 'tomcatShutdownPort', 'tomcatHttpPort', 'tomcatHttpsPort', 'appserverPort'),
  ...each(port, 'appserverDebugPort', 'testrunnerDebugPort', 'dbToolDebugPort'),
  ...each(port, 'multicastPort', ...channels.map((channel) => `${channel}MulticastPort` as const)),
  ...each(hostName, 'multicastAddress', ...channels.map((channel) => `${channel}MulticastAddress` as const)),
  ...each(hostName, 'multicastInterface', ...channels.map((channel) => `${channel}MulticastInterface` as const)),
  multicastIPSuffix: matching('the last two numbers of an address, such as 12.34', new RegExp(`^${byte}\\.${byte}$`)),
  numberOfAppservers: count,
};

export type EnvironmentKey = keyof typeof checks;
export type EnvironmentValues = Partial<Record<EnvironmentKey, string>>;

const keys = Object.keys(checks) as EnvironmentKey[];
/** Stowline's names for two of Intershop's keys. */
const aliases = new Map([
  ['platform', 'platformId'],
  ['webadapterSharedMemoryKey', 'webAdapterSharedMemoryKey'],
]);

/** The developer's file; nothing if it is missing. A key with an empty value counts as absent. */
export async function readEnvironment(file: string): Promise<EnvironmentValues> {
  const entries = existsSync(file) ? [...(await readProperties(file))] : [];
  // Java keeps the spaces that end a line, but only in a password can they be meant.
  const values = new Map(
    entries
      .map(([key, value]) => [key, key === 'databasePassword' ? secret(value) : value.trim()] as const)
      .filter(([, value]) => value !== ''),
  );
  for (const [alias, key] of aliases) {
    const value = values.get(alias);
    if (value !== undefined && !values.has(key)) values.set(key, value);
  }
  return Object.fromEntries(values);
}

export function refuseEnvironment(file: string, faults: readonly string[]): void {
  const hint = 'Correct it in that file.';
  throwProblems(faults.map((message) => ({ code: 'INVALID_SETTING', message, hint, location: file })));
}

/** Warns of keys that have no effect, and refuses values that cannot be meant. */
export function checkEnvironment({ site: { reporter } }: Project, values: EnvironmentValues, file: string): void {
  const given = new Map(Object.entries(values));
  for (const key of [...given.keys()].filter((name) => !Object.hasOwn(checks, name) && !aliases.has(name))) {
    // The key is not shown when it is the rest of a value that lost its line's backslash, and perhaps a password.
    const name = /^[\w.]{1,40}$/.test(key) ? `The key '${key}'` : 'A key';
    reporter.warn(`${name} in ${file} is not used. ${suggest(key, keys)}`);
  }
  // One byte that is no UTF-8 makes the whole file Latin-1, as it does in Java.
  for (const key of keys.filter((known) => /[\u00c2-\u00f4][\u0080-\u00bf]/.test(values[known] ?? ''))) {
    reporter.warn(`'${key}' in ${file} looks garbled. Does the file mix encodings? Save it as UTF-8.`);
  }
  refuseEnvironment(file, [
    ...keys.flatMap((key) => (values[key] === undefined ? [] : checks[key](values[key], key))),
    ...[...aliases]
      .filter(([alias, key]) => given.has(alias) && given.get(alias) !== given.get(key))
      .map(([alias, key]) => `'${alias}' and '${key}' are one setting, and differ.`),
  ]);
}
