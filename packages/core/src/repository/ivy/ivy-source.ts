import { posix } from 'node:path';
import type { Artifact, ModuleId } from '../../api/modules';
import type { IvyRepository } from '../../api/repositories';
import { type Descriptor, defaultDescriptor, jarOf } from '../descriptor';
import type { Document, DocumentReader } from '../document-reader';
import { formatId, type ModuleName, moduleKey } from '../module-id';
import { fetchArtifact, type Lookup, type ModuleSource, type PublishedModule } from '../module-source';
import { descriptorArtifact, expandPattern, revisionListing, tokensOf } from '../pattern';
import { acceptsRevision, isDynamic } from '../revisions';
import type { Transport } from '../transport';
import { invalidDescriptor } from '../xml';
import { readIvyDescriptor } from './read-ivy-descriptor';

export type FindParent = (id: ModuleId, lookup: Lookup) => Promise<PublishedModule | undefined>;

export class IvySource implements ModuleSource {
  constructor(
    private readonly layout: IvyRepository,
    readonly transport: Transport,
    private readonly documents: DocumentReader,
    private readonly findParent: FindParent,
  ) {}

  async listRevisions(module: ModuleName, lookup: Lookup): Promise<string[]> {
    const revisions: string[] = [];
    for (const { folder, revisionOf } of this.listings(module, lookup)) {
      revisions.push(...(await this.transport.list(folder)).flatMap((entry) => revisionOf(entry) ?? []));
    }
    return revisions;
  }

  async find(id: ModuleId, lookup: Lookup): Promise<PublishedModule | undefined> {
    const path = this.descriptorPath(id, lookup);
    const document = await this.read(path, ['ivy-module'], lookup);
    if (!document) return undefined;
    const digests: string[] = [];
    const descriptor = await this.interpret(document, path, lookup, digests);
    const declared = { ...descriptor.id, revision: descriptor.id.revision || id.revision };
    if (formatId(declared) !== formatId(id)) {
      throw invalidDescriptor(document.origin, `it describes ${formatId(declared)}, not ${formatId(id)}.`);
    }
    return this.published({ ...descriptor, id }, lookup, document.file, digests);
  }

  async findBare(id: ModuleId, artifact: Artifact, lookup: Lookup): Promise<PublishedModule | undefined> {
    const path = this.artifactPath(id, artifact, lookup);
    const file = await this.transport.file(path, { kind: 'artifact', freshness: lookup.freshness });
    return file === undefined ? undefined : this.published(defaultDescriptor(id, 'ivy'), lookup, undefined, []);
  }

  placesOf(id: ModuleId, artifact: Artifact, lookup: Lookup): string[] {
    const paths = isDynamic(id.revision)
      ? this.listings(id, lookup).map(({ folder }) => `${folder}/`)
      : [this.descriptorPath(id, lookup), this.artifactPath(id, artifact, lookup)];
    return [...new Set(paths)].map((path) => this.transport.describe(path));
  }

  private listings({ org, name }: ModuleName, { extra }: Lookup): NonNullable<ReturnType<typeof revisionListing>>[] {
    const id = { org, name, revision: '' };
    return [
      revisionListing(this.layout.ivyPattern, tokensOf(id, descriptorArtifact, extra)),
      revisionListing(this.layout.artifactPattern, tokensOf(id, jarOf(name), extra)),
    ].filter((listing) => listing !== undefined);
  }

  private descriptorPath(id: ModuleId, { extra }: Lookup): string {
    return expandPattern(this.layout.ivyPattern, tokensOf(id, descriptorArtifact, extra));
  }

  private artifactPath(id: ModuleId, artifact: Artifact, { extra }: Pick<Lookup, 'extra'>): string {
    return expandPattern(this.layout.artifactPattern, tokensOf(id, artifact, extra));
  }

  private read(path: string, roots: readonly string[], { freshness }: Lookup): Promise<Document | undefined> {
    return this.documents.read(this.transport, path, roots, { kind: 'descriptor', freshness });
  }

  private async interpret(document: Document, path: string, lookup: Lookup, digests: string[]): Promise<Descriptor> {
    if (lookup.heirs?.includes(document.origin)) throw invalidDescriptor(document.origin, 'it is its own parent.');
    const inner = { freshness: lookup.freshness, heirs: [...(lookup.heirs ?? []), document.origin] };
    digests.push(document.sha256);
    return readIvyDescriptor(document.root, document.origin, {
      parent: async (id, location) => {
        const nearby = location && besides(path, location);
        const found = nearby && nearby !== path && (await this.read(nearby, ['ivy-module'], inner));
        const local = found ? await this.interpret(found, nearby, inner, digests) : undefined;
        if (local && moduleKey(local.id) === moduleKey(id) && acceptsRevision(id.revision, local.id.revision))
          return local;
        const published = await this.findParent(id, inner);
        digests.push(...(published?.descriptorDigests ?? []));
        return published?.descriptor;
      },
      include: async (location) => {
        const nearby = besides(path, location);
        const included = nearby ? await this.read(nearby, ['configurations', 'ivy-module'], inner) : undefined;
        if (included) digests.push(included.sha256);
        return included?.root;
      },
    });
  }

  private published(
    descriptor: Descriptor,
    lookup: Lookup,
    descriptorFile: string | undefined,
    descriptorDigests: readonly string[],
  ): PublishedModule {
    const { id } = descriptor;
    const extra = { ...descriptor.extra, ...lookup.extra };
    return {
      descriptor,
      descriptorFile,
      descriptorDigests,
      repository: this.transport.describe(''),
      fetch: async (artifact, freshness = lookup.freshness) =>
        fetchArtifact(this.transport, this.artifactPath(id, artifact, { extra }), { id, artifact }, freshness),
    };
  }
}

/** A descriptor may refer only to files of its own repository. */
function besides(path: string, location: string): string | undefined {
  if (/^(?:[/\\]|[a-z][a-z\d+.-]*:)/i.test(location)) return undefined;
  const joined = posix.join(posix.dirname(path), location.replaceAll('\\', '/'));
  return joined.split('/').includes('..') ? undefined : joined;
}
