import type { Module, ModuleId, Project } from 'stowline';
import { cartridgeList } from '../extensions/cartridge-list';

export function keyOf({ org, name }: ModuleId): string {
  return `${org}:${name}`;
}

const buildOnlyConf = /^(test|provided|optional|system|sources|javadoc|compileOnly)/;

/** The keys of what a module needs at run time. */
export function runtimeDependencies({ dependencies }: Module): string[] {
  const needed = dependencies.filter(({ confs }) => confs.some((conf) => !buildOnlyConf.test(conf)));
  return [...new Set(needed.map(keyOf))];
}

/** `roots` and all that they depend on, among `modules` and in their order. */
export function withDependencies(roots: readonly Module[], modules: readonly Module[]): Module[] {
  const byKey = new Map(modules.map((module) => [keyOf(module), module]));
  const found = new Set(roots);
  for (const module of found) {
    for (const dependency of runtimeDependencies(module).flatMap((key) => byKey.get(key) ?? [])) found.add(dependency);
  }
  return modules.filter((module) => found.has(module));
}

/** The cartridges that this host has resolved, in the assembly's order. */
export interface Cartridges {
  /** The environment's and the init cartridges. */
  readonly all: readonly Module[];
  readonly ofEnvironment: ReadonlySet<Module>;
  readonly ofInit: ReadonlySet<Module>;
  /** Modules that a host type names itself, whether they are cartridges too or not. */
  readonly ofHostType: ReadonlySet<Module>;
}

function findCartridges(root: Project): Cartridges {
  const { assembly, environment, hostType } = root;
  const modules = root.components.flatMap(({ module }) => module ?? []);
  if (!assembly) {
    const features = [root.get(cartridgeList).features].flat();
    const all = withDependencies(
      modules.filter(({ name }) => features.includes(name)),
      modules,
    );
    return { all, ofEnvironment: new Set(all), ofInit: new Set(), ofHostType: new Set() };
  }
  const byKey = new Map(modules.map((module) => [keyOf(module), module]));
  const membersOf = (...confs: string[]): Module[] =>
    assembly.membersOf(...confs).flatMap((member) => byKey.get(keyOf(member)) ?? []);
  const environmentConfs = environment === undefined ? [] : [`${environment}-cartridges`];
  const initConfs = ['init', ...assembly.initTypes].map((name) => `${name}-cartridges`);
  const hostConfs = hostType === 'all' ? assembly.hostTypes.map(({ name }) => name) : [hostType];
  return {
    all: membersOf(...environmentConfs, ...initConfs),
    ofEnvironment: new Set(membersOf(...environmentConfs)),
    ofInit: new Set(membersOf(...initConfs)),
    ofHostType: new Set(membersOf(...hostConfs)),
  };
}

const found = new WeakMap<Project, Cartridges>();

/** Asked once for each of some hundred components, so the answer is kept. */
export function cartridgesOf({ root }: Project): Cartridges {
  const cartridges = found.get(root) ?? findCartridges(root);
  found.set(root, cartridges);
  return cartridges;
}
