import { type Module, type Plugin, type Problem, type Project, StowlineError, type TaskContext } from 'stowline';
import { cycleProblem, dependencyGraph } from '../cartridges/dependency-graph';
import { judgeDependency, layerOf } from '../cartridges/layers';
import { listedCartridges } from '../cartridges/listed-cartridges';
import { keyOf, runtimeDependencies } from '../cartridges/membership';
import { type CartridgeLayer, cartridgeList } from '../extensions/cartridge-list';
import { rootPlugin } from '../support/root-plugin';
import { throwProblems } from '../support/throw-problems';

/** A third party's jar has no pipelines or templates to override, so its place in the list does not matter. */
function isLibrary(module: Module): boolean {
  return module.format === 'maven' && ['unchecked', 'common'].includes(layerOf(module));
}

function orderProblems(list: readonly Module[]): Problem[] {
  const { dependencies, cycles } = dependencyGraph(list.filter((module) => !isLibrary(module)));
  const misplaced = [...dependencies].flatMap(([user, all]) =>
    all
      .filter((used) => list.indexOf(used) > list.indexOf(user))
      .filter((used) => !cycles.some((cycle) => cycle.includes(user) && cycle.includes(used)))
      .map((used) => ({
        code: 'CARTRIDGE_ORDER',
        message: `${user.name} is listed before ${used.name}, on which it depends.`,
        hint: "Change the assembly's order, or set cartridgeList: { order: 'dependencies' }.",
      })),
  );
  return [...cycles.map(cycleProblem), ...misplaced];
}

/** Dependencies that the assembly knows as cartridges and leaves out of this list. */
function missingProblems({ assembly }: Project, users: readonly Module[], list: readonly Module[]): Problem[] {
  const types = [...(assembly?.environments ?? []), 'init', ...(assembly?.initTypes ?? [])];
  const unlisted = new Set(assembly?.membersOf(...types.map((type) => `${type}-cartridges`)).map(keyOf));
  for (const module of list) unlisted.delete(keyOf(module));
  return users
    .filter((user) => !isLibrary(user))
    .flatMap((user) =>
      runtimeDependencies(user)
        .filter((key) => unlisted.has(key))
        .map((key) => ({
          code: 'CARTRIDGE_MISSING',
          message: `${user.name} depends on ${key}, which is not loaded with it.`,
          hint: 'Add it to this environment in the assembly, or remove the dependency.',
        })),
    );
}

function layerProblems(root: Project, list: readonly Module[]): Problem[] {
  const chosen = new Map(Object.entries(root.get(cartridgeList).layers));
  const layer = (module: Module): CartridgeLayer => chosen.get(module.name) ?? layerOf(module);
  return [...dependencyGraph(list).dependencies].flatMap(([user, all]) =>
    all.flatMap((used) => {
      const verdict = judgeDependency(layer(user), layer(used));
      const fact = `${user.name} (${layer(user)}) depends on ${used.name} (${layer(used)})`;
      if (verdict === 'doubtful') root.site.reporter.warn(`${fact}, which is right only if that adapter is abstract.`);
      if (verdict !== 'forbidden') return [];
      return {
        code: 'CARTRIDGE_LAYER',
        message: `${fact}, which its layer may not.`,
        hint: "Remove the dependency, or correct a layer in 'cartridgeList.layers'.",
      };
    }),
  );
}

function checkCartridges(root: Project, { print }: TaskContext): void {
  const { includeCartridges, includeShare } = root.target;
  if (!includeCartridges && !includeShare) {
    const message = `Host type '${root.hostType}' has no cartridges to check.`;
    throw new StowlineError({ code: 'NO_CARTRIDGES', message, hint: 'Pass --host-type all.' });
  }
  const { server, dbinit } = listedCartridges(root);
  const initOnly = dbinit.filter((module) => !server.includes(module));
  throwProblems([
    ...orderProblems(dbinit),
    ...missingProblems(root, server, server),
    ...missingProblems(root, initOnly, dbinit),
    ...layerProblems(root, dbinit),
  ]);
  print(`Cartridges checked: ${dbinit.length}. Their order, dependencies and layers are right.`);
}

/** Adds the task `checkCartridges`. */
export function checkCartridgesPlugin(): Plugin {
  return rootPlugin('check-cartridges', (root) => {
    root.tasks.add('checkCartridges', {
      description: 'Checks the cartridges for order, cycles and the rules of the layers.',
      action: (context) => checkCartridges(root, context),
    });
  });
}
