import type { ModuleId } from 'stowline';
import {
  type Closure,
  type GroovyMap,
  type GroovyObject,
  here,
  hostObject,
  type Position,
  textOf,
  unsupported,
  type Value,
} from '../../groovy';
import { configure, type Members } from '../dsl-object';
import { Extensible } from '../extensible';
import type { Invocation } from '../invocation';
import { RepositoryHandler } from '../repositories';
import { textsOf } from '../values';
import { HostTypes, type Known, moduleIdObject } from './host-types';

/** The vendor's `DeploymentBootstrapExtension`. */
export class Bootstrap extends Extensible {
  readonly typeName = 'deploymentBootstrap';
  readonly repositories: RepositoryHandler;
  readonly hostTypes: HostTypes;
  readonly configBlocks: { readonly position: Position; readonly block: Closure }[] = [];
  assembly: string | undefined;
  configurations: { readonly position: Position; readonly value: Value } | undefined;
  /** Set once there are projects. */
  projectOf: ((module: ModuleId) => GroovyObject | undefined) | undefined;

  constructor(invocation: Invocation, known: Known) {
    super();
    this.repositories = new RepositoryHandler(invocation);
    this.hostTypes = new HostTypes(known);
  }

  protected get members(): readonly Members<never>[] {
    return bootstrapMembers;
  }
}

function chooseAssembly(self: Bootstrap, notation: string, block?: Closure): void {
  if (self.assembly !== undefined) throw unsupported('A second assembly is named.', 'An installation has one.');
  self.assembly = /^[^:]+:[^:]+:?$/.test(notation) ? `${notation.replace(/:$/, '')}:+` : notation;
  configure(self, block);
}

/** Stowline has rules of its own for how long it caches. Whatever else a strategy says would choose revisions. */
function configurationContainer(): GroovyObject {
  const methods = { 'cacheDynamicVersionsFor|cacheChangingModulesFor(any, any)': () => null };
  const configuration = hostObject('Configuration', {
    get: { resolutionStrategy: () => hostObject('resolutionStrategy', { methods }) },
  });
  return hostObject('ConfigurationContainer', {
    methods: { 'all(closure)': (block: Closure) => block.configure(configuration) },
  });
}

function membersIn(self: Bootstrap, confs: Value): readonly ModuleId[] {
  return self.hostTypes.assembly.membersOf(...textsOf(confs));
}

const bootstrapMembers: readonly Members<Bootstrap>[] = [
  {
    get: {
      repositories: (self) => self.repositories,
      repositoryHandler: (self) => self.repositories,
      configurationContainer,
      hostType: (self) => self.hostTypes.object(),
      assemblyModuleId: (self) => moduleIdObject(self.hostTypes.assembly),
      configurations: (self) => self.configurations?.value ?? self.hostTypes.configurations,
    },
    set: { configurations: (self, value) => Object.assign(self, { configurations: { position: here(), value } }) },
    methods: {
      'assembly(text, closure?)': chooseAssembly,
      'assembly(map, closure?)': (self, id: GroovyMap, block?: Closure) =>
        chooseAssembly(self, ['group', 'name', 'version'].map((key) => textOf(id.get(key) ?? '')).join(':'), block),
      'hostType(closure)': (self, block: Closure) => block.configure(self.hostTypes.object(true)),
      'config|configure(closure)': (self, block: Closure) => void self.configBlocks.push({ position: here(), block }),
      'componentsInConfiguration|componentsInConfigurations(any)': (self, confs: Value) =>
        membersIn(self, confs).map(moduleIdObject),
      'projectsInConfiguration|projectsInConfigurations(any, closure?)': (self, confs: Value, block?: Closure) =>
        membersIn(self, confs)
          .flatMap((member) => self.projectOf?.(member) ?? [])
          .map((project) => configure(project, block)),
    },
  },
];
