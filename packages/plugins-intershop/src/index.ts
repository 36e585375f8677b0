/** `stowline/intershop`. What is exported here keeps working in every later release. */
export { defineAssemblyBuild } from './developer-loop/define-assembly-build';
export type { AssemblyBuildOptions, BaseDump, ServerTools } from './developer-loop/options';
export { type AppserverInstance, type AppserverSettings, appserver } from './extensions/appserver';
export {
  type CartridgeDeploymentSettings,
  cartridgeDeployment,
  cartridgesDirectory,
} from './extensions/cartridge-deployment';
export { type CartridgeLayer, type CartridgeListSettings, cartridgeList } from './extensions/cartridge-list';
export { type DatabaseSettings, database } from './extensions/database';
export { type DeveloperSettings, developer } from './extensions/developer';
export { type EncryptionSettings, encryption } from './extensions/encryption';
export { type EurekaSettings, eureka } from './extensions/eureka';
export { type LayoutSettings, layout } from './extensions/layout';
export { type LicenseSettings, license } from './extensions/license';
export {
  type AwsMessenger,
  aws,
  type JGroupsMessenger,
  jgroups,
  type MessagingSettings,
  type MulticastMessenger,
  type MulticastSettings,
  multicast,
} from './extensions/messaging';
export { type MicroservicesSettings, microservices } from './extensions/microservices';
export { type SolrCloudSettings, type SolrSettings, solr, solrcloud } from './extensions/solr';
export { type StagingSettings, staging } from './extensions/staging';
export {
  type JvmArgs,
  type TomcatInstance,
  type TomcatServer,
  type TomcatSettings,
  tomcat,
  tomcatServers,
} from './extensions/tomcat';
export { type WebAdapterSettings, webadapter } from './extensions/webadapter';
export { type IntershopOptions, intershop } from './intershop';
export { intershopRepository } from './intershop-repository';
export { openDebugPortFilter } from './open-debug-port-filter';
export { appserverDeploymentPlugin } from './plugins/appserver-deployment';
export { assemblyDeploymentPlugin } from './plugins/assembly-deployment';
export { assemblyShareDeploymentPlugin } from './plugins/assembly-share-deployment';
export { awsDeploymentPlugin } from './plugins/aws-deployment';
export { cartridgeDeploymentPlugin } from './plugins/cartridge-deployment';
export { cartridgeListDeploymentPlugin } from './plugins/cartridge-list-deployment';
export { checkCartridgesPlugin } from './plugins/check-cartridges';
export { configureCartridgesPlugin } from './plugins/configure-cartridges';
export { databaseDeploymentPlugin } from './plugins/database-deployment';
export { deployDatabaseDumpPlugin } from './plugins/deploy-database-dump';
export { developerDeploymentPlugin } from './plugins/developer-deployment';
export { encryptionAdminPlugin } from './plugins/encryption-admin';
export { encryptionDeploymentPlugin } from './plugins/encryption-deployment';
export { environmentConfigurationPlugin } from './plugins/environment-configuration';
export { eurekaDeploymentPlugin } from './plugins/eureka-deployment';
export { infrastructureDeploymentPlugin } from './plugins/infrastructure-deployment';
export { ivyDeploymentDatePlugin } from './plugins/ivy-deployment-date';
export { javadocIndexPlugin } from './plugins/javadoc-index';
export { jgroupsDeploymentPlugin } from './plugins/jgroups-deployment';
export { licenseDeploymentPlugin } from './plugins/license-deployment';
export { microservicesDeploymentPlugin } from './plugins/microservices-deployment';
export { multicastDeploymentPlugin } from './plugins/multicast-deployment';
export { solrCloudDeploymentPlugin } from './plugins/solr-cloud-deployment';
export { solrDeploymentPlugin } from './plugins/solr-deployment';
export { sslBoxDeploymentPlugin } from './plugins/ssl-box-deployment';
export { stagingDeploymentPlugin } from './plugins/staging-deployment';
export { tomcatPlugin } from './plugins/tomcat';
export { webAdapterConfigurationPlugin } from './plugins/web-adapter-configuration';
export { webAdapterDeploymentPlugin } from './plugins/web-adapter-deployment';
export { webappDeploymentPlugin } from './plugins/webapp-deployment';
export type { Port } from './support/define-settings';
