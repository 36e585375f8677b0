import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Project, readProperties, secret, suggest } from 'stowline';
import { appserver } from '../extensions/appserver';
import { type DatabaseSettings, database } from '../extensions/database';
import { license } from '../extensions/license';
import { channels, multicast } from '../extensions/messaging';
import { solr } from '../extensions/solr';
import { webadapter } from '../extensions/webadapter';

const keys = [
  ...['environment', 'instanceId', 'platform', 'javaHome', 'hostname', 'licenseFile'],
  ...['webserverPort', 'webserverHttpsPort', 'webadapterSharedMemoryKey'],
  ...['nodemanagerJmxPort', 'tomcatShutdownPort', 'tomcatHttpPort', 'tomcatHttpsPort', 'appserverPort'],
  ...['databaseType', 'databaseHost', 'databasePort', 'databaseSid', 'databaseServiceName', 'databaseTnsAlias'],
  ...['databaseName', 'databaseUser', 'databasePassword', 'databasePasswordIsEncrypted', 'jdbcUrl', 'oracleClientDir'],
  ...['solrServer', 'solrZooKeeperHostList', 'solrClusterIndexPrefix'],
  ...['multicastAddress', 'multicastInterface'],
  ...['appserverMulticastPort', 'cacheMulticastPort', 'ormMulticastPort', 'tcmMulticastPort'],
] as const;

export type EnvironmentValues = Partial<Record<(typeof keys)[number], string>>;

/** The developer's file; nothing if it is missing. A key with an empty value counts as absent. */
export async function readEnvironment(file: string): Promise<EnvironmentValues> {
  const entries = existsSync(file) ? [...(await readProperties(file))] : [];
  // Java keeps the spaces that end a line, but only in a password can they be meant.
  const trimmed = entries.map(([key, value]) => [key, key === 'databasePassword' ? secret(value) : value.trim()]);
  return Object.fromEntries(trimmed.filter(([, value]) => value !== ''));
}

function isAnySet(values: object): boolean {
  return Object.values(values).some((value) => value !== undefined);
}

function setDatabase(root: Project, values: EnvironmentValues, path: (name?: string) => string | undefined): void {
  const settings: Partial<DatabaseSettings> = {
    databaseType: values.databaseType?.toLowerCase() as DatabaseSettings['databaseType'] | undefined,
    host: values.databaseHost,
    port: values.databasePort,
    sid: values.databaseSid,
    serviceName: values.databaseServiceName,
    tnsAlias: values.databaseTnsAlias,
    databaseName: values.databaseName,
    jdbcUrl: values.jdbcUrl,
    user: values.databaseUser,
    password: values.databasePassword,
    passwordIsEncrypted: values.databasePasswordIsEncrypted?.toLowerCase() === 'true' || undefined,
    oracleClientDir: path(values.oracleClientDir),
  };
  if (isAnySet(settings)) root.set(database, settings);
}

function setMulticast(root: Project, values: EnvironmentValues): void {
  const all = { address: values.multicastAddress, networkInterface: values.multicastInterface };
  const ports = channels.flatMap((channel) => {
    const port = values[`${channel}MulticastPort`];
    return port ? [[channel, { port }]] : [];
  });
  if (isAnySet(all) || ports.length > 0) root.set(multicast, { all, ...Object.fromEntries(ports) });
}

/** Sets the extensions of a single host with one appserver. */
export function applyEnvironment(root: Project, values: EnvironmentValues, file: string): void {
  for (const key of Object.keys(values).filter((given) => !keys.some((known) => known === given))) {
    // The key is not shown when it is the rest of a value that lost its line's backslash, and perhaps a password.
    const name = /^[\w.]{1,40}$/.test(key) ? `The key '${key}'` : 'A key';
    root.site.reporter.warn(`${name} in ${file} is not used. ${suggest(key, keys)}`);
  }
  // One byte that is no UTF-8 makes the whole file Latin-1, as it does in Java.
  for (const key of keys.filter((known) => /[\u00c2-\u00f4][\u0080-\u00bf]/.test(values[known] ?? ''))) {
    root.site.reporter.warn(`'${key}' in ${file} looks garbled. Does the file mix encodings? Save it as UTF-8.`);
  }
  const path = (name?: string): string | undefined => name && resolve(dirname(file), name);
  const { hostname } = values;
  const appserver0 = {
    tomcatShutdownPort: values.tomcatShutdownPort ?? 10051,
    tomcatHttpPort: values.tomcatHttpPort ?? 10052,
    tomcatHttpsPort: values.tomcatHttpsPort ?? 10053,
    appserverPort: values.appserverPort ?? 10054,
  };
  root.set(appserver, { hostname, nodemanagerJmxPort: values.nodemanagerJmxPort ?? 10050, instances: { appserver0 } });
  root.set(webadapter, {
    hostname,
    port: values.webserverPort,
    securePort: values.webserverHttpsPort,
    sharedMemoryKey: values.webadapterSharedMemoryKey ?? '0x2001',
  });
  setDatabase(root, values, path);
  setMulticast(root, values);
  if (values.licenseFile) root.set(license, { licenseFile: path(values.licenseFile) });
  const search = {
    server: values.solrServer,
    zooKeeperHostList: values.solrZooKeeperHostList,
    clusterIndexPrefix: values.solrClusterIndexPrefix,
  };
  if (isAnySet(search)) root.set(solr, search);
}
