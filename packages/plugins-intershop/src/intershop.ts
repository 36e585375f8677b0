import { type DeploymentConfig, type Plugin, suggest } from 'stowline';
import type { AppserverSettings } from './extensions/appserver';
import type { CartridgeDeploymentSettings } from './extensions/cartridge-deployment';
import type { CartridgeListSettings } from './extensions/cartridge-list';
import type { DatabaseSettings } from './extensions/database';
import type { DeveloperSettings } from './extensions/developer';
import type { EncryptionSettings } from './extensions/encryption';
import type { EurekaSettings } from './extensions/eureka';
import type { LayoutSettings } from './extensions/layout';
import type { LicenseSettings } from './extensions/license';
import type { AwsMessenger, JGroupsMessenger, MessagingSettings, MulticastSettings } from './extensions/messaging';
import type { MicroservicesSettings } from './extensions/microservices';
import type { SolrCloudSettings, SolrSettings } from './extensions/solr';
import type { StagingSettings } from './extensions/staging';
import type { TomcatSettings } from './extensions/tomcat';
import type { WebAdapterSettings } from './extensions/webadapter';
import { appserverDeploymentPlugin } from './plugins/appserver-deployment';
import { assemblyDeploymentPlugin } from './plugins/assembly-deployment';
import { assemblyShareDeploymentPlugin } from './plugins/assembly-share-deployment';
import { awsDeploymentPlugin } from './plugins/aws-deployment';
import { cartridgeListDeploymentPlugin } from './plugins/cartridge-list-deployment';
import { checkCartridgesPlugin } from './plugins/check-cartridges';
import { configureCartridgesPlugin } from './plugins/configure-cartridges';
import { databaseDeploymentPlugin } from './plugins/database-deployment';
import { deployDatabaseDumpPlugin } from './plugins/deploy-database-dump';
import { developerDeploymentPlugin } from './plugins/developer-deployment';
import { encryptionAdminPlugin } from './plugins/encryption-admin';
import { encryptionDeploymentPlugin } from './plugins/encryption-deployment';
import { environmentConfigurationPlugin } from './plugins/environment-configuration';
import { eurekaDeploymentPlugin } from './plugins/eureka-deployment';
import { ivyDeploymentDatePlugin } from './plugins/ivy-deployment-date';
import { javadocIndexPlugin } from './plugins/javadoc-index';
import { jgroupsDeploymentPlugin } from './plugins/jgroups-deployment';
import { licenseDeploymentPlugin } from './plugins/license-deployment';
import { microservicesDeploymentPlugin } from './plugins/microservices-deployment';
import { multicastDeploymentPlugin } from './plugins/multicast-deployment';
import { solrCloudDeploymentPlugin } from './plugins/solr-cloud-deployment';
import { solrDeploymentPlugin } from './plugins/solr-deployment';
import { sslBoxDeploymentPlugin } from './plugins/ssl-box-deployment';
import { stagingDeploymentPlugin } from './plugins/staging-deployment';
import { tomcatPlugin } from './plugins/tomcat';
import { webAdapterConfigurationPlugin } from './plugins/web-adapter-configuration';
import { throwProblems } from './support/throw-problems';

/** Each block sets the extension of its name. One that is absent leaves its files as shipped. */
export interface IntershopOptions {
  /** Corrects the paths and keys that Intershop does not publish. */
  readonly layout?: Partial<LayoutSettings>;
  /** Where the parts of the cartridges go. */
  readonly cartridgeDeployment?: Partial<CartridgeDeploymentSettings>;
  /** Which cartridges are listed, and in what order. */
  readonly cartridgeList?: Partial<CartridgeListSettings>;
  /** The license file. */
  readonly license?: LicenseSettings;
  /** The application servers of this host. */
  readonly appserver?: Partial<AppserverSettings>;
  /** The Tomcat instances and their node manager. */
  readonly tomcat?: Partial<TomcatSettings>;
  /** The connection to the database. */
  readonly database?: Partial<DatabaseSettings>;
  /** Event channels over multicast. */
  readonly multicast?: MulticastSettings;
  /** Event channels over AWS. */
  readonly aws?: MessagingSettings<AwsMessenger>;
  /** Event channels over JGroups. */
  readonly jgroups?: MessagingSettings<JGroupsMessenger>;
  /** The webserver and its Web Adapter. */
  readonly webadapter?: Partial<WebAdapterSettings>;
  /** The Solr servers. */
  readonly solr?: Partial<SolrSettings>;
  /** Solr Cloud, in place of `solr.server`. */
  readonly solrcloud?: SolrCloudSettings;
  /** Data replication between an editing and a live system. */
  readonly staging?: Partial<StagingSettings>;
  /** The discovery server and its clients. */
  readonly eureka?: Partial<EurekaSettings>;
  /** The settings of the host type `microservices`. */
  readonly microservices?: Partial<MicroservicesSettings>;
  /** Source cartridges and Javadoc. */
  readonly developer?: Partial<DeveloperSettings>;
  /** Intershop's keystore and the files that go with it. */
  readonly encryption?: Partial<EncryptionSettings>;
}

function pluginsByBlock(options: IntershopOptions): Record<keyof IntershopOptions, Plugin> {
  return {
    layout: assemblyDeploymentPlugin(options.layout),
    cartridgeDeployment: configureCartridgesPlugin(options.cartridgeDeployment),
    cartridgeList: cartridgeListDeploymentPlugin(options.cartridgeList),
    license: licenseDeploymentPlugin(options.license),
    tomcat: tomcatPlugin(options.tomcat),
    appserver: appserverDeploymentPlugin(options.appserver),
    database: databaseDeploymentPlugin(options.database),
    multicast: multicastDeploymentPlugin(options.multicast),
    aws: awsDeploymentPlugin(options.aws),
    jgroups: jgroupsDeploymentPlugin(options.jgroups),
    webadapter: webAdapterConfigurationPlugin(options.webadapter),
    solr: solrDeploymentPlugin(options.solr),
    solrcloud: solrCloudDeploymentPlugin(options.solrcloud),
    staging: stagingDeploymentPlugin(options.staging),
    eureka: eurekaDeploymentPlugin(options.eureka),
    microservices: microservicesDeploymentPlugin(options.microservices),
    developer: developerDeploymentPlugin(options.developer),
    encryption: encryptionDeploymentPlugin(options.encryption),
  };
}

/** All the plugins that deploy an Intershop assembly. List it in the config's `plugins`. */
export function intershop(options: IntershopOptions = {}): Plugin {
  const byBlock = pluginsByBlock(options);
  throwProblems(
    Object.keys(options)
      .filter((block) => !Object.hasOwn(byBlock, block))
      .map((block) => ({
        code: 'UNKNOWN_OPTION',
        message: `intershop() has no option '${block}'.`,
        hint: suggest(block, Object.keys(byBlock)),
      })),
  );
  const plugins = [
    ...Object.values(byBlock),
    assemblyShareDeploymentPlugin(),
    checkCartridgesPlugin(),
    deployDatabaseDumpPlugin(),
    encryptionAdminPlugin(),
    environmentConfigurationPlugin(),
    ivyDeploymentDatePlugin(),
    javadocIndexPlugin(),
    sslBoxDeploymentPlugin(),
  ];
  return {
    name: 'intershop',
    async config(config, context): Promise<DeploymentConfig> {
      let result = config;
      for (const plugin of plugins) result = (await plugin.config?.(result, context)) ?? result;
      return result;
    },
    apply(project): void {
      for (const plugin of plugins) plugin.apply?.(project);
    },
    componentDefault: (project) => byBlock.cartridgeDeployment.componentDefault?.(project),
  };
}
