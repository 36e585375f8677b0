import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Artifact, ModuleId } from '../api/modules';
import type { Repository, RepositoryOptions } from '../api/repositories';
import { errorCode, isStowlineError, type Problem, throwProblems } from '../support/error';
import type { RepositoryContext } from './context';
import { jarOf } from './descriptor';
import { DocumentReader } from './document-reader';
import { FileDigests } from './file-digests';
import { FolderTransport } from './folder-transport';
import { DescriptorMemo } from './ivy/descriptor-memo';
import { IvySource } from './ivy/ivy-source';
import { parseLocation } from './location';
import { compareVersions } from './maven/versions';
import { formatId } from './module-id';
import type { Lookup, ModuleSource, PomDocument, PublishedModule } from './module-source';
import {
  acceptsRevision,
  acceptsStatus,
  baseRevision,
  compareRevisions,
  isDynamic,
  isKnownStatus,
  isSnapshot,
} from './revisions';
import type { SignatureGuard } from './signed/signature-guard';
import type { Freshness, Transport } from './transport';

export interface ChainLookup extends Lookup {
  /** Shows that a module with no descriptor exists. Default: its jar. */
  readonly artifact?: Artifact;
  /** Takes a cached snapshot as it is. */
  readonly isPinned?: boolean;
}

/** The repositories of a deployment, asked in their order. */
export class RepositoryChain {
  readonly digests: FileDigests;
  private readonly sources: ModuleSource[] = [];
  private readonly policies = new Map<ModuleSource, Pick<RepositoryOptions, 'releases' | 'snapshots' | 'trust'>>();
  private readonly documents: DocumentReader;
  private readonly descriptors: DescriptorMemo;

  private constructor(private readonly context: RepositoryContext) {
    this.digests = new FileDigests(context);
    this.documents = new DocumentReader(context, this.digests);
    this.descriptors = new DescriptorMemo(context);
  }

  static async open(repositories: readonly Repository[], context: RepositoryContext): Promise<RepositoryChain> {
    const chain = new RepositoryChain(context);
    for (const repository of repositories) {
      const source = await chain.openSource(repository, repositories);
      chain.sources.push(source);
      chain.policies.set(source, repository);
    }
    return chain;
  }

  get isRemote(): boolean {
    return this.sources.some((source) => source.transport.isRemote);
  }

  get isOffline(): boolean {
    return this.isRemote && this.context.offline;
  }

  get checksSignatures(): boolean {
    return [...this.policies.values()].some(({ trust }) => trust);
  }

  /** A fixed revision from the first repository that has it; for a selector, the latest across all of them. */
  async find(id: ModuleId, lookup: ChainLookup): Promise<PublishedModule | undefined> {
    if (!isDynamic(id.revision)) return this.findFixed(id, lookup);
    for (const revision of await this.revisionsOf(id, lookup, id.revision)) {
      const found = await this.findFixed({ ...id, revision }, lookup);
      if (found && acceptsStatus(id.revision, found.descriptor.status)) return found;
      if (found && !isKnownStatus(found.descriptor.status)) {
        this.context.reporter.warn(
          `${id.revision} passes over ${formatId(found.descriptor.id)}, as the rank of its status '${found.descriptor.status}' is unknown.`,
        );
      }
    }
    return undefined;
  }

  /** Those that `selector` accepts, the latest first: by Maven's order, unless an Ivy repository lists some. */
  async revisionsOf(id: ModuleId, lookup: ChainLookup, selector = '+'): Promise<string[]> {
    const listed = new Set<string>();
    let compare = compareVersions;
    await this.ask({ ...id, revision: selector }, lookup, async (source) => {
      const revisions = (await source.listRevisions(id, lookup)).filter((revision) => !this.refusal(source, revision));
      for (const revision of revisions) listed.add(revision);
      if (source.format === 'ivy' && revisions.length > 0) compare = compareRevisions;
    });
    // Revisions that the order calls equal must not depend on the order of a listing.
    return [...listed]
      .filter((revision) => acceptsRevision(selector, revision, compare))
      .sort((a, b) => compare(b, a) || (a < b ? 1 : -1));
  }

  placesOf(id: ModuleId, lookup: ChainLookup, sources: readonly ModuleSource[] = this.sources): string[] {
    return sources.flatMap((source) => {
      const refusal = this.refusal(source, id.revision);
      if (refusal) return `nothing in ${source.transport.describe('')}, which has ${refusal}: false`;
      return source.placesOf(id, lookup.artifact ?? jarOf(id.name), lookup);
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.sources.map((source) => source.transport.close()));
    this.documents.save();
    this.descriptors.save();
    this.digests.save();
  }

  /** The option that keeps a repository from being asked for a revision. */
  private refusal(source: ModuleSource, revision: string): 'releases' | 'snapshots' | undefined {
    const kind = isSnapshot(baseRevision(revision)) ? 'snapshots' : 'releases';
    return this.policies.get(source)?.[kind] === false && !isDynamic(revision) ? kind : undefined;
  }

  private async openSource(repository: Repository, all: readonly Repository[]): Promise<ModuleSource> {
    if (repository.format === 'ivy') {
      const transport = await this.openTransport(repository);
      const guard = await this.guardOf(repository, transport);
      return new IvySource(
        repository,
        transport,
        this.documents,
        this.descriptors,
        (id, lookup) => this.find(id, lookup),
        guard,
      );
    }
    const [{ MavenSource }, { activationOf }, { withMavenSettings }] = await Promise.all([
      import('./maven/maven-source'),
      import('./maven/profiles'),
      import('./maven/settings'),
    ]);
    const transport = await this.openTransport(await withMavenSettings(repository, this.context));
    return new MavenSource(
      transport,
      this.documents,
      (id, freshness) => this.findPom(id, freshness),
      activationOf(all),
      await this.guardOf(repository, transport),
    );
  }

  private async guardOf({ trust }: Repository, transport: Transport): Promise<SignatureGuard | undefined> {
    if (!trust) return undefined;
    const [{ SignatureGuard }, { readAllowedSigners }] = await Promise.all([
      import('./signed/signature-guard'),
      import('../support/signatures/allowed-signers'),
    ]);
    const signers = readAllowedSigners(resolve(this.context.baseDirectory, trust.allowedSigners));
    return new SignatureGuard(signers, transport, this.context, this.digests);
  }

  private async openTransport(repository: Repository): Promise<Transport> {
    const location = parseLocation(repository.location, this.context.baseDirectory);
    if (typeof location === 'string') {
      if (!existsSync(location)) this.context.reporter.warn(`The repository folder ${location} does not exist.`);
      return new FolderTransport(location, this.context, this.digests);
    }
    const { HttpTransport } = await import('./http/http-transport');
    return new HttpTransport(location, repository, this.context, this.digests);
  }

  private async findFixed(id: ModuleId, asked: ChainLookup): Promise<PublishedModule | undefined> {
    const lookup: ChainLookup = isSnapshot(id.revision) && !asked.isPinned ? { ...asked, freshness: 'fresh' } : asked;
    const artifact = lookup.artifact ?? jarOf(id.name);
    return this.rechecking(
      lookup,
      async (attempt) =>
        (await this.ask(id, attempt, (source) => source.find(id, attempt))) ??
        (await this.ask(id, attempt, (source) => source.findBare(id, artifact, attempt))),
    );
  }

  private async findPom(asked: ModuleId, freshness: Freshness): Promise<PomDocument | undefined> {
    const { revision: selector } = asked;
    for (const revision of isDynamic(selector) ? await this.revisionsOf(asked, { freshness }, selector) : [selector]) {
      const id = { ...asked, revision };
      const found = await this.rechecking({ freshness }, (attempt) =>
        this.ask(id, attempt, async (source) => source.findPom?.(id, attempt)),
      );
      if (found) return found;
    }
    return undefined;
  }

  /** What is nowhere may have been published since the cache noted its absence, and what is refused signed anew. */
  private async rechecking<Found>(
    lookup: ChainLookup,
    find: (lookup: ChainLookup) => Promise<Found | undefined>,
  ): Promise<Found | undefined> {
    const found = await find(lookup).catch((error: unknown) => {
      if (!errorCode(error)?.startsWith('SIGN') || !this.isRemote || lookup.freshness === 'fresh') throw error;
      return find({ ...lookup, freshness: 'fresh' });
    });
    return (
      found ?? (lookup.freshness === 'cached' && this.isRemote ? find({ ...lookup, freshness: 'recheck' }) : undefined)
    );
  }

  /**
   * The first answer. A repository that fails is never passed over, as a later one might give other bytes;
   * the rest are then asked only to report all failures at once.
   */
  private async ask<Found>(
    id: ModuleId,
    lookup: ChainLookup,
    question: (source: ModuleSource) => Promise<Found | undefined>,
  ): Promise<Found | undefined> {
    const problems: Problem[] = [];
    const silent: ModuleSource[] = [];
    for (const source of this.sources.filter((candidate) => !this.refusal(candidate, id.revision))) {
      try {
        const found = await question(source);
        if (found && problems.length === 0) return found;
        if (found) break;
        if (problems.length === 0) silent.push(source);
      } catch (error) {
        if (!isStowlineError(error)) throw error;
        problems.push(...error.problems);
      }
    }
    if (problems.length === 0) return undefined;
    const earlier = silent.map((source) => `\n  tried before: ${this.placesOf(id, lookup, [source])[0]}`).join('');
    // A server that is down fails all modules with one problem, which must stay one.
    throwProblems(
      problems.map((problem) =>
        /UNAUTHORIZED|FORBIDDEN/.test(problem.code) ? { ...problem, message: problem.message + earlier } : problem,
      ),
    );
    return undefined;
  }
}
