import { dirname, resolve } from 'node:path';
import type { Project } from 'stowline';
import { type AppserverInstance, appserver } from '../extensions/appserver';
import { type DatabaseSettings, database } from '../extensions/database';
import { developer } from '../extensions/developer';
import { eureka } from '../extensions/eureka';
import { license } from '../extensions/license';
import { channels, multicast } from '../extensions/messaging';
import { solr } from '../extensions/solr';
import { webadapter } from '../extensions/webadapter';
import { checkEnvironment, type EnvironmentValues, refuseEnvironment } from './environment-properties';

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

/** As in Intershop's sample file. */
const multicastNetworks = { appserver: '239.192', tcm: '239.193', cache: '239.194', orm: '239.195' };

function setMulticast(root: Project, values: EnvironmentValues): void {
  // Java reads 07 as seven, and other programs as octal.
  const suffix = values.multicastIPSuffix?.split('.').map(Number).join('.');
  const all = { address: values.multicastAddress, networkInterface: values.multicastInterface };
  const named = channels.flatMap((channel) => {
    const own = Object.entries({
      address: values[`${channel}MulticastAddress`] ?? (suffix && `${multicastNetworks[channel]}.${suffix}`),
      port: values[`${channel}MulticastPort`] ?? values.multicastPort,
      networkInterface: values[`${channel}MulticastInterface`],
    }).filter(([, value]) => value !== undefined);
    return own.length > 0 ? [[channel, Object.fromEntries(own)]] : [];
  });
  if (isAnySet(all) || named.length > 0) root.set(multicast, { all, ...Object.fromEntries(named) });
}

const portNames = ['tomcatShutdownPort', 'tomcatHttpPort', 'tomcatHttpsPort', 'appserverPort'] as const;

/** The node manager takes the first port. Servers are ten apart, as is usual, or close together in a narrow range. */
function setAppservers(root: Project, values: EnvironmentValues, file: string): void {
  const [count, start, end] = [
    Number(values.numberOfAppservers ?? 1),
    Number(values.freePortsStart ?? 10_050),
    Number(values.freePortsEnd ?? 65_535),
  ];
  const step = [10, portNames.length].find((apart) => start + apart * (count - 1) + portNames.length <= end) ?? 0;
  if (step === 0) {
    const needed = 1 + count * portNames.length;
    refuseEnvironment(file, [
      `With numberOfAppservers = ${count}, ${needed} ports are needed from freePortsStart (${start}) to freePortsEnd (${end}).`,
    ]);
  }
  const instanceAt = (index: number): AppserverInstance =>
    Object.fromEntries(
      portNames.map((name, at) => [name, (index === 0 ? values[name] : undefined) ?? start + step * index + at + 1]),
    );
  root.set(appserver, {
    hostname: values.hostname,
    nodemanagerJmxPort: values.nodemanagerJmxPort ?? start,
    serviceAppName: values.eurekaAppServerName,
    instances: Object.fromEntries(
      Array.from({ length: count }, (_, index) => [`appserver${index}`, instanceAt(index)]),
    ),
  });
}

/** From a URL, or from `host:port`. */
function eurekaUrl(server: string): string {
  const url = /^https?:\/\//.test(server) ? server : `http://${server}`;
  return /^\w+:\/\/[^/]+\/?$/.test(url) ? url.replace(/\/?$/, '/eureka/') : url.replace(/\/?$/, '/');
}

/** Sets the extensions of a single host. */
export function applyEnvironment(root: Project, values: EnvironmentValues, file: string): void {
  checkEnvironment(root, values, file);
  const path = (name?: string): string | undefined => name && resolve(dirname(file), name);
  setAppservers(root, values, file);
  root.set(webadapter, {
    hostname: values.hostname,
    port: values.webserverPort,
    securePort: values.webserverHttpsPort,
    sharedMemoryKey: values.webAdapterSharedMemoryKey ?? '0x2001',
  });
  setDatabase(root, values, path);
  setMulticast(root, values);
  if (values.licenseFile) root.set(license, { licenseFile: path(values.licenseFile) });
  if (values.includeJavadoc) root.set(developer, { includeJavadoc: values.includeJavadoc.toLowerCase() === 'true' });
  if (values.eurekaServer) root.set(eureka, { serviceUrls: { default: eurekaUrl(values.eurekaServer) } });
  const search = {
    server: values.solrServer,
    zooKeeperHostList: values.solrZooKeeperHostList,
    clusterIndexPrefix: values.solrClusterIndexPrefix,
    serviceAppName: values.eurekaAppSolRServerName,
  };
  if (isAnySet(search)) root.set(solr, search);
}
