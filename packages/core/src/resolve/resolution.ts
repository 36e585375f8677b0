import type { Artifact, Assembly, HostType, Module, ModuleId } from '../api/modules';
import type { Repository } from '../api/repositories';
import type { TargetFlags } from '../api/target';
import type { Trust } from '../api/trust';
import type { RepositoryContext } from '../repository/context';
import type { RemoteSources } from './remote-sources';

/** What a dynamic revision or a snapshot came to. */
export interface ModuleChoice {
  readonly revision: string;
  readonly builds?: Readonly<Record<string, string>>;
}

/** For a saved plan, by `org:name:selector`. A lock has the last word. */
export interface ModuleChoices {
  recall?(asked: string): ModuleChoice | undefined;
  note?(asked: string, choice: ModuleChoice): void;
}

export interface RepositoryRequest extends RepositoryContext {
  readonly repositories: readonly Repository[];
  /** For downloads, and for the repositories that state none. */
  readonly trust?: Trust;
  /** These revisions replace dynamic selectors and the lock, to evaluate again what is installed. */
  readonly pins?: readonly ModuleId[];
  readonly choices?: ModuleChoices;
}

export interface ResolveRequest extends RepositoryRequest {
  readonly assembly?: string;
  readonly hostType?: string;
  readonly environment?: string;
  /** Flags that overrule the host type's: with one of them set, a host may take the cartridges too. */
  readonly flags?: Partial<TargetFlags>;
  /** As `org:name:revision`, with `:classifier` and `@ext` to pick one artifact. */
  readonly modules: readonly string[];
  /** No script will run, so artifacts need not be checked against the lock in advance. */
  readonly descriptorsOnly?: boolean;
  /** Sees the assembly before its members are selected, and returns confs to deploy beside the host type's. */
  onAssembly?(assembly: Assembly, fetch: (artifact: Artifact) => Promise<string>): Promise<readonly string[]>;
}

/** A line of the dependency tree: what was asked for, and what that came to. */
export interface DependencyEdge {
  /** As declared: the revision may be dynamic. */
  readonly asked: ModuleId;
  readonly selected: ModuleId;
  /** Why the two differ. */
  readonly reason?: 'dynamic' | 'evicted' | 'forced' | 'overridden' | 'relocated';
}

export interface ResolvedModule {
  readonly module: Module;
  /** The location of the repository that it came from, free of credentials. */
  readonly repository: string;
  /** Those of its dependencies that are deployed, in document order. */
  readonly edges: readonly DependencyEdge[];
  /** A verified local file. It must not be changed: it may be the repository's own. */
  fetch(artifact: Artifact): Promise<string>;
  /** Undefined for a module that has only artifacts. */
  fetchDescriptor(): Promise<string | undefined>;
}

export interface Resolution {
  readonly assembly?: ResolvedModule & { readonly module: Assembly };
  readonly hostType: HostType;
  readonly environment: string | undefined;
  /** The assembly's members in document order, then `modules`. What only they depend on comes just before them. */
  readonly components: readonly ResolvedModule[];
  /** By the notation in `modules`. */
  readonly requested: ReadonlyMap<string, ResolvedModule>;
  /** What the config asks for: the assembly, then `modules`. */
  readonly edges: readonly DependencyEdge[];
  /** For the file sets' downloads and classpaths. */
  readonly remote?: RemoteSources;
  close(): Promise<void>;
}
