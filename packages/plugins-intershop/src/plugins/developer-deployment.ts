import { type Deployment, type Plugin, type Project, StowlineError } from 'stowline';
import { cartridgeNamed } from '../cartridges/listed-cartridges';
import { cartridgesOf } from '../cartridges/membership';
import { type DeveloperSettings, developer } from '../extensions/developer';
import { runs } from '../extensions/layout';
import { operatorPath } from '../support/define-settings';
import { setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { homeProperties, pathSeparator } from './assembly-deployment';

function selectedTasks(root: Project, d: Deployment): string[] {
  const asked = root.properties.cartridges;
  const names = asked?.split(/[\s,]+/).filter(Boolean) ?? root.get(developer).sourceCartridges;
  if (names.length === 0) {
    const hint = "Pass -P cartridges='core bc_foundation', or set developer.sourceCartridges.";
    throw new StowlineError({ code: 'NO_CARTRIDGES', message: 'No cartridges are named.', hint });
  }
  const namedBy = asked === undefined ? "'developer.sourceCartridges'" : '-P cartridges';
  const modules = names.map((name) => cartridgeNamed(name, cartridgesOf(root).all, namedBy));
  const projects = root.components.filter(({ module }) => module && modules.includes(module));
  const list = d.files.has('cartridgeList') ? ['deployCartridgeListFiles'] : [];
  return [...projects.map(({ path }) => `${path}:deployFiles`), ...list];
}

function addDeployCartridges(root: Project, d: Deployment): void {
  const description = 'Deploys the source cartridges, or those of -P cartridges, and the cartridge list.';
  let dependsOn: string[];
  try {
    dependsOn = selectedTasks(root, d);
  } catch (error) {
    // A wrong choice fails this task, not every command.
    root.tasks.add('deployCartridges', { description, action: () => Promise.reject(error) });
    return;
  }
  root.tasks.add('deployCartridges', { description, dependsOn });
}

function configureDeveloper(root: Project): void {
  root.deployment((d) => {
    // Put off once more, until the other plugins have declared their file sets.
    root.deployment(() => addDeployCartridges(root, d));
    const sources = root.get(developer).sourceDirectories.map((directory) => operatorPath(root, directory));
    if (sources.length === 0 || !runs(root, 'appserver')) return;
    setProperties(d, 'sourceDirectories', homeProperties(d), { IS_SOURCE: sources.join(pathSeparator(root)) });
  });
}

/** Tells the server where its sources are, and adds the task `deployCartridges`. */
export function developerDeploymentPlugin(settings?: Partial<DeveloperSettings>): Plugin {
  return rootPlugin('developer', configureDeveloper, given(developer, settings));
}
