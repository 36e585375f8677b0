import type { Artifact, ModuleId } from '../api/modules';
import { StowlineError } from '../support/error';
import type { Descriptor } from './descriptor';
import type { Document, DocumentFile } from './document-reader';
import { artifactKey, formatId, type ModuleName } from './module-id';
import type { SignedStatement, Statement } from './signed/statement';
import type { Freshness, Transport } from './transport';

export interface Lookup {
  readonly freshness: Freshness;
  /** Extra attributes of the dependency, for patterns that use them. */
  readonly extra?: Readonly<Record<string, string>>;
  /** The builds of a Maven snapshot, and the versions of a POM's parents, to take in place of the newest. */
  readonly builds?: Readonly<Record<string, string>>;
  /** The modules whose parent this one is; it must not be one of them. */
  readonly heirs?: readonly string[];
}

/** One revision of a module in one repository. */
export interface PublishedModule {
  readonly descriptor: Descriptor;
  /** The repository's location, free of credentials. */
  readonly repository: string;
  /** The descriptor, then each file that it inherits from or includes. None where there are only artifacts. */
  readonly documents: readonly DocumentFile[];
  /** The timestamped builds of a Maven snapshot, and the version of each parent or BOM that is a range or a snapshot. */
  readonly builds?: Readonly<Record<string, string>>;
  /** Within the repository. */
  pathOf(artifact: Artifact): string;
  fetch(artifact: Artifact, freshness?: Freshness): Promise<string>;
  /** What lies beside its descriptor, not verified. */
  readSignature?(): Promise<SignedStatement | undefined>;
}

export interface PomDocument extends Document {
  /** Of a snapshot, the build. */
  readonly version: string;
  /** What was signed, where its repository must be. */
  readonly statement?: Statement;
}

/** A repository in Ivy's or Maven's layout. */
export interface ModuleSource {
  readonly format: 'ivy' | 'maven';
  readonly transport: Transport;
  listRevisions(module: ModuleName, lookup: Lookup): Promise<string[]>;
  find(id: ModuleId, lookup: Lookup): Promise<PublishedModule | undefined>;
  /** A module with no descriptor, known by one of its artifacts. */
  findBare(id: ModuleId, artifact: Artifact, lookup: Lookup): Promise<PublishedModule | undefined>;
  /** A POM as it is written, to serve as a parent or a BOM. */
  findPom?(id: ModuleId, lookup: Lookup): Promise<PomDocument | undefined>;
  /** Where a fixed or dynamic revision is looked for. */
  placesOf(id: ModuleId, artifact: Artifact, lookup: Lookup): string[];
}

export function publishedModule(
  transport: Transport,
  usual: Freshness,
  module: Omit<PublishedModule, 'repository' | 'fetch'>,
): PublishedModule {
  const fetch = async (artifact: Artifact, freshness = usual): Promise<string> => {
    const path = module.pathOf(artifact);
    const file = await transport.file(path, {
      kind: 'artifact',
      freshness: freshness === 'fresh' ? 'fresh' : 'recheck',
    });
    if (file !== undefined) return file;
    const subject = `The artifact ${artifactKey(artifact)} of ${formatId(module.descriptor.id)}`;
    if (transport.isOffline) throw notCached(`${subject}, at ${transport.describe(path)},`);
    throw new StowlineError({
      code: 'ARTIFACT_NOT_FOUND',
      message: `${subject} is not at ${transport.describe(path)}.`,
      hint: "Publish it there, or check the repository's layout (artifactPattern).",
    });
  };
  const readSignature = async (): Promise<SignedStatement | undefined> =>
    module.documents[0] &&
    (await import('./signed/read-signed')).readSigned(transport, module.documents[0].path, 'fresh');
  return { ...module, repository: transport.describe(''), fetch, readSignature };
}

export function notCached(subject: string, details = ''): StowlineError {
  return new StowlineError({
    code: 'NOT_CACHED',
    message: `${subject} is not in the cache, and this run is offline.${details}`,
    hint: 'Run once without --offline.',
  });
}
