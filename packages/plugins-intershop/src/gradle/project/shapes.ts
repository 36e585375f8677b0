import type { Extension } from 'stowline';
import * as ours from '../../index';

/** The parts of a block of settings. Its plain settings are the keys that the extension has, or else `fields`. */
export interface Shape {
  readonly fields?: readonly string[];
  readonly groups?: Readonly<Record<string, Shape>>;
  /** Each holds named items of one shape. */
  readonly containers?: Readonly<Record<string, Shape>>;
}

export interface BlockDefinition extends Shape {
  readonly extension: Extension<object>;
  /** The vendor's name for the plugin that deploys what the block says. */
  readonly plugin?: string;
  /** With this one applied, the block is only there for scripts to read. */
  readonly readingPlugin?: string;
}

function channels(...fields: string[]): Shape {
  return { groups: Object.fromEntries(['all', 'appserver', 'cache', 'orm', 'tcm'].map((name) => [name, { fields }])) };
}

const appserverInstance = {
  fields: ['tomcatShutdownPort', 'tomcatHttpPort', 'tomcatHttpsPort', 'appserverPort', 'serverGroups'],
};

const tomcatInstance: Shape = {
  fields: ['port', 'securePort', 'shutdownPort', 'solr', 'webapps'],
  groups: {
    jvmArgs: { fields: ['minHeapSize', 'maxHeapSize', 'additionalJvmArgs'] },
    appserver: { fields: ['port', 'serverGroups'] },
  },
};

function block(extension: object, name: string, shape: Shape = {}): BlockDefinition {
  return {
    ...shape,
    extension: extension as Extension<object>,
    plugin: `${name}DeploymentPlugin`,
    readingPlugin: `${name}Plugin`,
  };
}

const jgroupsFields = [
  'channelName',
  'configFileName',
  'protocolStackConfigFile',
  'networkInterface',
  'requestTimeout',
  'acknowledge',
  'syncAcknowledge',
  'messengerClass',
];

export const blocks: Readonly<Record<string, BlockDefinition>> = {
  appserver: block(ours.appserver, 'Appserver', { containers: { instances: appserverInstance } }),
  aws: block(ours.aws, 'Aws', channels('topicName', 'region', 'credentialsProviderClassName')),
  cartridgeDeployment: { extension: ours.cartridgeDeployment },
  cartridgeList: block(ours.cartridgeList, 'CartridgeList'),
  database: block(ours.database, 'Database'),
  developer: block(ours.developer, 'Developer'),
  encryption: block(ours.encryption, 'Encryption'),
  eureka: block(ours.eureka, 'Eureka'),
  jgroups: block(ours.jgroups, 'JGroups', channels(...jgroupsFields)),
  layout: { extension: ours.layout },
  license: block(ours.license, 'License'),
  microservices: block(ours.microservices, 'Microservices'),
  multicast: block(ours.multicast, 'Multicast', channels('address', 'port', 'networkInterface')),
  solr: block(ours.solr, 'Solr'),
  solrcloud: block(ours.solrcloud, 'SolrCloud'),
  staging: block(ours.staging, 'Staging'),
  tomcat: { extension: ours.tomcat, plugin: 'TomcatPlugin', containers: { instances: tomcatInstance } },
  webadapter: {
    extension: ours.webadapter,
    plugin: 'WebAdapterConfigurationPlugin',
    readingPlugin: 'WebAdapterDeploymentPlugin',
  },
};

/** Scripts see these settings as files. */
export const fileSettings =
  /^((license|properties|keystore|random|replicationClusters)File|oracleClientDir|(cartridges|share|javadoc)Directory|sourceDirectories)$/;

/** Scripts add to these without assigning them first. */
export const listSettings = /^(serverGroups|additionalJvmArgs|configurationServices)$/;
