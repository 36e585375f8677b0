import type { Artifact } from '../api/modules';
import type { Dependency, Descriptor } from '../repository/descriptor';
import type { PublishedModule } from '../repository/module-source';
import type { DependencyEdge } from './resolution';

/** Something that declares dependencies: the config, the assembly or a module. */
export interface Caller {
  readonly label: string;
  readonly descriptor: Descriptor;
  readonly edges: Map<Dependency, { readonly node: GraphNode; readonly reason: DependencyEdge['reason'] }>;
}

export interface GraphNode extends Caller {
  readonly published: PublishedModule;
  readonly artifacts: Map<string, Artifact>;
}

/** Where the walk starts, and in which confs. */
export interface GraphRoot {
  readonly label: string;
  readonly descriptor: Descriptor;
  readonly confs: readonly string[];
}
