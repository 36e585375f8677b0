import type { Module, Problem } from 'stowline';
import { keyOf, runtimeDependencies } from './membership';

export interface DependencyGraph {
  /** Only the dependencies among the graph's own modules. */
  readonly dependencies: ReadonlyMap<Module, readonly Module[]>;
  /** 0 for a module that depends on none, else one above its highest dependency. */
  readonly levels: ReadonlyMap<Module, number>;
  readonly cycles: readonly (readonly Module[])[];
}

export function dependencyGraph(modules: readonly Module[]): DependencyGraph {
  const byKey = new Map(modules.map((module) => [keyOf(module), module]));
  const dependencies = new Map(
    modules.map((module) => {
      const others = runtimeDependencies(module).flatMap((key) => byKey.get(key) ?? []);
      return [module, others.filter((other) => other !== module)];
    }),
  );
  const levels = new Map<Module, number>();
  const cycles: Module[][] = [];
  const trail: Module[] = [];
  const levelOf = (module: Module): number => {
    const known = levels.get(module);
    if (known !== undefined) return known;
    if (trail.includes(module)) {
      cycles.push(trail.slice(trail.indexOf(module)));
      return -1;
    }
    trail.push(module);
    const level = Math.max(-1, ...(dependencies.get(module) ?? []).map(levelOf)) + 1;
    trail.pop();
    levels.set(module, level);
    return level;
  };
  modules.forEach(levelOf);
  return { dependencies, levels, cycles };
}

/** By level, and by name within a level. */
export function dependencyOrder(modules: readonly Module[]): Module[] {
  const { levels } = dependencyGraph(modules);
  const levelOf = (module: Module): number => levels.get(module) ?? 0;
  return modules.toSorted((a, b) => levelOf(a) - levelOf(b) || Number(a.name > b.name) - Number(a.name < b.name));
}

/** Starts at the first name, so that a cycle reads the same wherever it was entered. */
export function cycleProblem(cycle: readonly Module[]): Problem {
  const names = cycle.map(({ name }) => name);
  const start = names.indexOf(names.toSorted()[0] ?? '');
  return {
    code: 'CARTRIDGE_CYCLE',
    message: `These cartridges depend on each other: ${[...names.slice(start), ...names.slice(0, start + 1)].join(' -> ')}.`,
    hint: 'Remove one of the dependencies, or move what they share into a cartridge of its own.',
  };
}
