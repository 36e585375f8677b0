import { resolve } from 'node:path';
import type { Artifact, ModuleId } from '../api/modules';
import type { Repository } from '../api/repositories';
import type { RepositoryContext } from './context';
import { jarOf } from './descriptor';
import { DocumentReader } from './document-reader';
import { FolderTransport } from './folder-transport';
import { IvySource } from './ivy/ivy-source';
import type { Lookup, ModuleSource, PublishedModule } from './module-source';
import { acceptsRevision, acceptsStatus, compareRevisions, isDynamic, isSnapshot } from './revisions';

export interface ChainLookup extends Lookup {
  /** Shows that a module with no descriptor exists. Default: its jar. */
  readonly artifact?: Artifact;
}

/** The repositories of a deployment, asked in their order. */
export class RepositoryChain {
  private readonly sources: ModuleSource[] = [];
  private readonly documents: DocumentReader;

  private constructor(context: RepositoryContext) {
    this.documents = new DocumentReader(context);
  }

  static async open(repositories: readonly Repository[], context: RepositoryContext): Promise<RepositoryChain> {
    const chain = new RepositoryChain(context);
    for (const repository of repositories) {
      const transport = new FolderTransport(resolve(context.baseDirectory, repository.location), context);
      if (repository.format === 'ivy') {
        chain.sources.push(
          new IvySource(repository, transport, chain.documents, (id, lookup) => chain.find(id, lookup)),
        );
      }
    }
    return chain;
  }

  get isRemote(): boolean {
    return this.sources.some((source) => source.transport.isRemote);
  }

  /** A fixed revision from the first repository that has it; for a selector, the latest across all of them. */
  async find(id: ModuleId, lookup: ChainLookup): Promise<PublishedModule | undefined> {
    if (!isDynamic(id.revision)) return this.findFixed(id, lookup);
    for (const revision of await this.revisionsOf(id, lookup)) {
      if (!acceptsRevision(id.revision, revision)) continue;
      const found = await this.findFixed({ ...id, revision }, lookup);
      if (found && acceptsStatus(id.revision, found.descriptor.status)) return found;
    }
    return undefined;
  }

  /** The latest first. */
  async revisionsOf(id: ModuleId, lookup: ChainLookup): Promise<string[]> {
    const listed = await Promise.all(this.sources.map((source) => source.listRevisions(id, lookup)));
    return [...new Set(listed.flat())].sort((a, b) => compareRevisions(b, a));
  }

  placesOf(id: ModuleId, lookup: ChainLookup): string[] {
    return this.sources.flatMap((source) => source.placesOf(id, lookup.artifact ?? jarOf(id.name), lookup));
  }

  async close(): Promise<void> {
    this.documents.save();
    await Promise.all(this.sources.map((source) => source.transport.close()));
  }

  private async findFixed(id: ModuleId, asked: ChainLookup): Promise<PublishedModule | undefined> {
    const lookup: ChainLookup = isSnapshot(id.revision) ? { ...asked, freshness: 'fresh' } : asked;
    for (const source of this.sources) {
      const found = await source.find(id, lookup);
      if (found) return found;
    }
    for (const source of this.sources) {
      const found = await source.findBare(id, lookup.artifact ?? jarOf(id.name), lookup);
      if (found) return found;
    }
    // It may have been published since the cache noted its absence.
    return lookup.freshness === 'cached' && this.isRemote
      ? this.findFixed(id, { ...lookup, freshness: 'recheck' })
      : undefined;
  }
}
