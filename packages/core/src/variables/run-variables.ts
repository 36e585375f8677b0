import type { ContentFilter } from '../api/content-filter';
import type { Project } from '../api/project';
import type { TemplateOptions } from '../api/variables';
import { FileKeyRing } from './keys/file-key-ring';
import { Layers } from './layers';
import { Resolver } from './resolver';
import type { VariablesSetting } from './setting';
import { templateFilter } from './template-filter';

/** The layers, the key ring and each project's view of them, for one run. */
export class RunVariables {
  readonly layers: Layers;
  readonly keyRing: FileKeyRing;
  private readonly resolvers = new Map<Project, Resolver>();

  constructor(private readonly setting: VariablesSetting) {
    this.layers = new Layers(setting);
    this.keyRing = new FileKeyRing(setting);
  }

  of(project: Project): Resolver {
    let resolver = this.resolvers.get(project);
    if (!resolver) {
      const { environment, hostType, host, name, root } = project;
      const scope = { environment, hostType, host, component: project === root ? undefined : name };
      resolver = new Resolver(
        this.layers.definitions(scope, project.target),
        (text, what) => this.keyRing.decryptWithin(text, what),
        // Reading a -P notes that something uses it.
        (variable) => this.setting.context.properties[variable],
      );
      this.resolvers.set(project, resolver);
    }
    return resolver;
  }

  /** The root's templates serve every component, so each file gets the variables of the one that deploys it. */
  templateFilter(project: Project, options: TemplateOptions): ContentFilter {
    return templateFilter(options, (file) =>
      this.of((project === project.root && project.find(file.project)) || project),
    );
  }
}
