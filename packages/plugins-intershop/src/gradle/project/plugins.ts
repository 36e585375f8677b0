import type { Project, ProjectPlugin } from 'stowline';
import { at, here } from '../../groovy';
import * as ours from '../../index';

/** Those that work on the root, whichever project applies them. */
export const rootPlugins: Readonly<Record<string, () => ProjectPlugin>> = {
  IntershopPlugins: ours.intershop,
  AppserverDeploymentPlugin: ours.appserverDeploymentPlugin,
  AssemblyDeploymentPlugin: () => ({
    name: 'intershop:assembly-with-javadoc',
    apply(project): void {
      project.apply(ours.assemblyDeploymentPlugin());
      project.apply(ours.javadocIndexPlugin());
    },
  }),
  AssemblyShareDeploymentPlugin: ours.assemblyShareDeploymentPlugin,
  AwsDeploymentPlugin: ours.awsDeploymentPlugin,
  CartridgeListDeploymentPlugin: ours.cartridgeListDeploymentPlugin,
  ConfigureCartridgesPlugin: ours.configureCartridgesPlugin,
  DatabaseDeploymentPlugin: ours.databaseDeploymentPlugin,
  DeployDatabaseDumpPlugin: ours.deployDatabaseDumpPlugin,
  DeveloperDeploymentPlugin: ours.developerDeploymentPlugin,
  EncryptionAdminPlugin: ours.encryptionAdminPlugin,
  EncryptionDeploymentPlugin: ours.encryptionDeploymentPlugin,
  EnvironmentConfigurationPlugin: ours.environmentConfigurationPlugin,
  EurekaDeploymentPlugin: ours.eurekaDeploymentPlugin,
  IvyDeploymentDatePlugin: ours.ivyDeploymentDatePlugin,
  JGroupsDeploymentPlugin: ours.jgroupsDeploymentPlugin,
  LicenseDeploymentPlugin: ours.licenseDeploymentPlugin,
  MicroservicesDeploymentPlugin: ours.microservicesDeploymentPlugin,
  MulticastDeploymentPlugin: ours.multicastDeploymentPlugin,
  SolrCloudDeploymentPlugin: ours.solrCloudDeploymentPlugin,
  SolrDeploymentPlugin: ours.solrDeploymentPlugin,
  SSLBoxDeploymentPlugin: ours.sslBoxDeploymentPlugin,
  StagingDeploymentPlugin: ours.stagingDeploymentPlugin,
  TomcatPlugin: ours.tomcatPlugin,
  WebAdapterConfigurationPlugin: ours.webAdapterConfigurationPlugin,
  WebAdapterDeploymentPlugin: ours.webAdapterDeploymentPlugin,
};

export const componentPlugins: Readonly<Record<string, () => ProjectPlugin>> = {
  CartridgeDeploymentPlugin: ours.cartridgeDeploymentPlugin,
  InfrastructureDeploymentPlugin: ours.infrastructureDeploymentPlugin,
};

/** So that `why` points at the line that applied it. */
export function fromThisLine(plugin: ProjectPlugin): ProjectPlugin {
  const position = here();
  return {
    name: plugin.name,
    apply(project): void {
      const deployment: Project['deployment'] = (block) => project.deployment((d) => at(position, () => block(d)));
      plugin.apply?.(
        new Proxy(project, { get: (own, key) => (key === 'deployment' ? deployment : Reflect.get(own, key)) }),
      );
    },
  };
}

/** These only add a block, which every project has here, or carry Gradle's own index over to a newer Gradle. */
export const inertPlugins = [
  'ResourceDeploymentPlugin',
  'TargetPlugin',
  'DatabasePlugin',
  'DeveloperPlugin',
  'EncryptionPlugin',
  'LicensePlugin',
  'MulticastPlugin',
  'SolrPlugin',
  'StagingPlugin',
  'MigrateBootstrapPlugin',
];
