import { join } from 'node:path';
import type { Module, Plugin, Project } from 'stowline';
import { cycleProblem, dependencyGraph } from '../cartridges/dependency-graph';
import { listedCartridges } from '../cartridges/listed-cartridges';
import { cartridgesDirectory } from '../extensions/cartridge-deployment';
import { type CartridgeListSettings, cartridgeList } from '../extensions/cartridge-list';
import { developer } from '../extensions/developer';
import { setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { throwProblems } from '../support/throw-problems';

function namesOf(cartridges: readonly Module[]): string {
  return cartridges.map(({ name }) => name).join(' ');
}

function deployList(root: Project): void {
  root.deployment((d) => {
    if (!d.target.includeCartridges) return;
    const { server, dbinit } = listedCartridges(root);
    const file = join(cartridgesDirectory(root), 'cartridgelist.properties');
    setProperties(d, 'cartridgeList', file, {
      cartridges: namesOf(server),
      'cartridges.dbinit': namesOf(dbinit),
      'cartridges.source': root.get(developer).sourceCartridges.join(' '),
    });
    const { order, features } = root.get(cartridgeList);
    if (order === 'assembly' || (order === undefined && features.length === 0)) return;
    // In a filter, so that a cycle stops deployments and leaves `checkCartridges` and `undeploy` working.
    d.filters.add('cartridgeCycles', {
      dir: cartridgesDirectory(root),
      include: 'cartridgelist.properties',
      filter: () => void throwProblems(dependencyGraph(dbinit).cycles.map(cycleProblem)),
    });
  });
}

/** Writes `cartridgelist.properties` beside the cartridges. */
export function cartridgeListDeploymentPlugin(settings?: Partial<CartridgeListSettings>): Plugin {
  return rootPlugin('cartridge-list', deployList, given(cartridgeList, settings));
}
