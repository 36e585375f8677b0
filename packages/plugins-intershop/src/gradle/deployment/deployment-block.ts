import { type GroovyObject, hostObject, type Value } from '../../groovy';
import { Container } from '../container';
import { DslObject, type Members } from '../dsl-object';
import type { GradleProject } from '../project/project';
import { CopySpec } from './copy-spec';
import { Declaration } from './declaration';
import { declareFiles, pluginFileSets } from './file-sets';
import { filterKinds } from './filters';
import { handlerKinds } from './handlers';
import { resourceKinds } from './resources';
import { RuleContainer, ruleOf } from './rules';

type ResourceName = keyof typeof resourceKinds;

class FileContainer extends Container<CopySpec> {
  override find(name: string): CopySpec | undefined {
    return pluginFileSets.includes(name) ? this.item(name) : super.find(name);
  }
}

/** The vendor's `ResourceDeploymentExtension`. It collects, as later scripts may still change what it holds. */
export class DeploymentBlock extends DslObject {
  readonly typeName = 'deployment';
  readonly files = new FileContainer('files', (name) => new CopySpec(name, this.project));
  readonly filters = new RuleContainer('filters', filterKinds);
  readonly modification = new RuleContainer('modification', handlerKinds);
  private readonly resources = new Map<ResourceName, Container<Declaration>>();

  constructor(readonly project: GradleProject) {
    super();
  }

  protected get members(): readonly Members<never>[] {
    return deploymentMembers;
  }

  container(kind: ResourceName): Container<Declaration> {
    const { label, defaults } = resourceKinds[kind];
    const container =
      this.resources.get(kind) ?? new Container(kind, (name) => new Declaration(label, name, defaults()));
    this.resources.set(kind, container);
    return container;
  }

  /** `artifacts` is this project's, even in a block of another's script. */
  override call(name: string, args: Value[]): Value | undefined {
    return name === 'artifacts' ? this.project.call(name, args) : super.call(name, args);
  }

  declare(): void {
    const { project } = this;
    const { api, build } = project;
    // One without sources adds to a plugin's, and so waits until all are made.
    for (const spec of this.files.made.values())
      build.defer(api, spec.position, (d) => declareFiles(spec, d), spec.hasSources ? undefined : 'operator');
    for (const [kind, { made }] of this.resources)
      for (const item of made.values())
        build.defer(api, item.position, (d) => resourceKinds[kind].declare(item, d, project));
    for (const item of [...this.filters.made.values(), ...this.modification.made.values()]) {
      const rule = ruleOf(item);
      build.defer(api, rule.position, (d) => rule.kind.declare(rule, d, rule.selection(project), item, project));
    }
  }
}

function services(self: DeploymentBlock): GroovyObject {
  return hostObject('services', {
    get: { linux: () => self.container('linux'), windows: () => self.container('windows') },
  });
}

const ofAssembly = (key: string) => (self: DeploymentBlock) => self.project.build.assemblyDeployment.get(key);

const deploymentMembers: readonly Members<DeploymentBlock>[] = [
  {
    get: {
      files: (self) => self.files,
      filters: (self) => self.filters,
      modification: (self) => self.modification,
      directories: (self) => self.container('directories'),
      links: (self) => self.container('links'),
      permissions: (self) => self.container('permissions'),
      services,
      user: ofAssembly('user'),
      userGroup: ofAssembly('userGroup'),
      modificationPriorities: ofAssembly('modificationPriorities'),
    },
    set: {
      modificationPriorities: ({ project }, value) =>
        project.build.assemblyDeployment.set('modificationPriorities', value),
    },
  },
];
