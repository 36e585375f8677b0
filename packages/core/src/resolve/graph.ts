import type { Artifact } from '../api/modules';
import type { Dependency, Descriptor } from '../repository/descriptor';
import { formatId } from '../repository/module-id';
import type { PublishedModule } from '../repository/module-source';
import type { DependencyEdge } from './resolution';
import type { Usage } from './select-artifacts';

export const configLabel = 'the config';

/** Something that declares dependencies: the config, the assembly or a module. */
export interface Caller {
  readonly label: string;
  readonly descriptor: Descriptor;
  readonly edges: Map<Dependency, { readonly node: GraphNode; readonly reason: DependencyEdge['reason'] }>;
  /** Each dependency that was reached, as overrides leave it. */
  readonly asks: Map<Dependency, Dependency>;
}

export interface GraphNode extends Caller {
  readonly published: PublishedModule;
  readonly usages: Usage[];
  readonly artifacts: Map<string, Artifact>;
}

export function nodeOf(published: PublishedModule): GraphNode {
  const { descriptor } = published;
  const label = formatId(descriptor.id);
  return { label, published, descriptor, edges: new Map(), asks: new Map(), usages: [], artifacts: new Map() };
}

/** Where the walk starts, and in which confs. */
export interface GraphRoot {
  readonly label: string;
  readonly descriptor: Descriptor;
  readonly confs: readonly string[];
}
