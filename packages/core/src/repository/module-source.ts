import type { Artifact, ModuleId } from '../api/modules';
import { StowlineError } from '../support/error';
import type { Descriptor } from './descriptor';
import { artifactKey, formatId, type ModuleName } from './module-id';
import type { Freshness, Transport } from './transport';

export interface Lookup {
  readonly freshness: Freshness;
  /** Extra attributes of the dependency, for patterns that use them. */
  readonly extra?: Readonly<Record<string, string>>;
  /** The builds of a Maven snapshot to take in place of the newest. */
  readonly builds?: Readonly<Record<string, string>>;
  /** The modules whose parent this one is; it must not be one of them. */
  readonly heirs?: readonly string[];
}

/** One revision of a module in one repository. */
export interface PublishedModule {
  readonly descriptor: Descriptor;
  /** The repository's location, free of credentials. */
  readonly repository: string;
  /** Undefined for a module that has only artifacts. */
  readonly descriptorFile: string | undefined;
  /** SHA-256 of the descriptor, then of each file that it inherits from or includes. */
  readonly descriptorDigests: readonly string[];
  /** The timestamped builds of a Maven snapshot. */
  readonly builds?: Readonly<Record<string, string>>;
  fetch(artifact: Artifact, freshness?: Freshness): Promise<string>;
}

/** A repository in Ivy's or Maven's layout. */
export interface ModuleSource {
  readonly transport: Transport;
  listRevisions(module: ModuleName, lookup: Lookup): Promise<string[]>;
  find(id: ModuleId, lookup: Lookup): Promise<PublishedModule | undefined>;
  /** A module with no descriptor, known by one of its artifacts. */
  findBare(id: ModuleId, artifact: Artifact, lookup: Lookup): Promise<PublishedModule | undefined>;
  /** Where a fixed or dynamic revision is looked for. */
  placesOf(id: ModuleId, artifact: Artifact, lookup: Lookup): string[];
}

export async function fetchArtifact(
  transport: Transport,
  path: string,
  owner: { id: ModuleId; artifact: Artifact },
  freshness: Freshness,
): Promise<string> {
  const file = await transport.file(path, { kind: 'artifact', freshness: freshness === 'fresh' ? 'fresh' : 'recheck' });
  if (file !== undefined) return file;
  throw new StowlineError({
    code: 'ARTIFACT_NOT_FOUND',
    message: `The artifact ${artifactKey(owner.artifact)} of ${formatId(owner.id)} is not at ${transport.describe(path)}.`,
    hint: "Publish it there, or check the repository's layout (artifactPattern).",
  });
}
