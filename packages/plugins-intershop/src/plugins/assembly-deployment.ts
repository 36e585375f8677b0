import type { Deployment, DeploymentConfig, Plugin, Project } from 'stowline';
import { cartridgesDirectory } from '../extensions/cartridge-deployment';
import { isWindows, type LayoutSettings, layout, runs } from '../extensions/layout';
import { setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';

/** Puts `intershop` just above `default`, unless the operator has placed it. */
export function withIntershopPriority(config: DeploymentConfig): DeploymentConfig {
  const priorities = config.modificationPriorities ?? ['default'];
  if (priorities.includes('intershop')) return config;
  return { ...config, modificationPriorities: priorities.toSpliced(priorities.indexOf('default') + 1, 0, 'intershop') };
}

export function homeProperties(d: Deployment): string {
  return d.target.local('intershop.properties');
}

export function pathSeparator(project: Project): string {
  return isWindows(project) ? ';' : ':';
}

function describeInstallation(root: Project): void {
  root.deployment((d) => {
    const { includeLocal, includeShare, localDirectory, shareDirectory, instanceId, platform, javaHome } = d.target;
    if (includeShare) d.directories.add('intershopShare', { path: shareDirectory });
    if (!includeLocal) return;
    d.directories.add('intershopHome', { path: localDirectory });
    setProperties(d, 'intershopProperties', homeProperties(d), {
      IS_HOME: localDirectory,
      IS_SHARE: shareDirectory,
      IS_INSTALLATION: instanceId && `ES${instanceId}`,
      IS_OS_PLATFORM: platform,
      JAVA_HOME: javaHome,
      [root.get(layout).cartridgesKey]: runs(root, 'appserver') ? cartridgesDirectory(root) : undefined,
    });
  });
}

/** Declares both target directories, fills in `intershop.properties` and adds the modification priority `intershop`. */
export function assemblyDeploymentPlugin(settings?: Partial<LayoutSettings>): Plugin {
  const plugin = rootPlugin('assembly', describeInstallation, given(layout, settings));
  return { ...plugin, config: (config, context) => plugin.config?.(withIntershopPriority(config), context) };
}
