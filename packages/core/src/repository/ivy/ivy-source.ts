import { posix } from 'node:path';
import type { Artifact, ModuleId } from '../../api/modules';
import type { IvyRepository } from '../../api/repositories';
import { type Descriptor, defaultDescriptor, jarOf } from '../descriptor';
import type { Document, DocumentFile, DocumentReader } from '../document-reader';
import { formatId, type ModuleName, moduleKey } from '../module-id';
import { type Lookup, type ModuleSource, type PublishedModule, publishedModule } from '../module-source';
import { descriptorArtifact, expandPattern, revisionListing, tokensOf } from '../pattern';
import { acceptsRevision, isDynamic } from '../revisions';
import type { SignatureGuard } from '../signed/signature-guard';
import type { Statement } from '../signed/statement';
import type { Transport } from '../transport';
import { isVersionListFile, readVersionList, versionListPath } from '../version-list';
import { invalidDescriptor } from '../xml';
import type { DescriptorMemo } from './descriptor-memo';
import { readIvyDescriptor } from './read-ivy-descriptor';

export type FindParent = (id: ModuleId, lookup: Lookup) => Promise<PublishedModule | undefined>;

export class IvySource implements ModuleSource {
  readonly format = 'ivy';

  constructor(
    private readonly layout: IvyRepository,
    readonly transport: Transport,
    private readonly documents: DocumentReader,
    private readonly memo: DescriptorMemo,
    private readonly findParent: FindParent,
    private readonly guard?: SignatureGuard,
  ) {}

  async listRevisions(module: ModuleName, lookup: Lookup): Promise<string[]> {
    const path = this.versionList(module, lookup);
    const listed = path === undefined ? undefined : await readVersionList(this.transport, path);
    const revisions = [...(listed ?? [])];
    // Other tools publish without adding to the list, so the index pages count too.
    for (const [index, { folder, revisionOf }] of this.listings(module, lookup).entries()) {
      const isGuess = listed !== undefined || (index > 0 && revisions.length > 0);
      const entries = await this.entriesOf(folder, isGuess);
      revisions.push(...entries.flatMap((entry) => (isVersionListFile(entry) ? [] : (revisionOf(entry) ?? []))));
    }
    return revisions;
  }

  async find(id: ModuleId, lookup: Lookup): Promise<PublishedModule | undefined> {
    const { descriptor, documents, statement } = (await this.load(id, lookup)) ?? {};
    if (!descriptor || !documents?.[0]) return undefined;
    const declared = { ...descriptor.id, revision: descriptor.id.revision || id.revision };
    if (formatId(declared) !== formatId(id)) {
      throw invalidDescriptor(documents[0].origin, `it describes ${formatId(declared)}, not ${formatId(id)}.`);
    }
    const module = this.published({ ...descriptor, id }, lookup, documents);
    return this.guard && statement ? this.guard.seal(module, statement) : module;
  }

  async findBare(id: ModuleId, artifact: Artifact, lookup: Lookup): Promise<PublishedModule | undefined> {
    const path = this.artifactPath(id, artifact, lookup);
    const file = await this.transport.file(path, { kind: 'artifact', freshness: lookup.freshness, isGuess: true });
    if (file !== undefined && this.guard) throw this.guard.unsigned(id, 'has no descriptor, and so no signature');
    return file === undefined ? undefined : this.published(defaultDescriptor(id, 'ivy'), lookup, []);
  }

  placesOf(id: ModuleId, artifact: Artifact, lookup: Lookup): string[] {
    const paths = isDynamic(id.revision)
      ? [...this.listings(id, lookup).map(({ folder }) => `${folder}/`), this.versionList(id, lookup) ?? []].flat()
      : [this.descriptorPath(id, lookup), this.artifactPath(id, artifact, lookup)];
    return [...new Set(paths)].map((path) => this.transport.describe(path));
  }

  private async entriesOf(folder: string, isGuess: boolean): Promise<string[]> {
    if (!isGuess || !this.transport.isRemote) return this.transport.list(folder);
    const { unlessRefused } = await import('../http/failures');
    return (await unlessRefused(this.transport.list(folder))) ?? [];
  }

  /** A folder tells the truth itself. */
  private versionList({ org, name }: ModuleName, { extra }: Lookup): string | undefined {
    const tokens = tokensOf({ org, name, revision: '' }, descriptorArtifact, extra);
    return this.transport.isRemote ? versionListPath(this.layout.ivyPattern, tokens) : undefined;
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

  private read(
    path: string,
    roots: readonly string[],
    { freshness }: Lookup,
    isGuess = false,
  ): Promise<Document | undefined> {
    return this.documents.read(this.transport, path, roots, { kind: 'descriptor', freshness, isGuess });
  }

  private async load(
    id: ModuleId,
    lookup: Lookup,
  ): Promise<{ descriptor: Descriptor; documents: DocumentFile[]; statement: Statement | undefined } | undefined> {
    const path = this.descriptorPath(id, lookup);
    const request = { kind: 'descriptor', freshness: lookup.freshness } as const;
    const file = await this.documents.identify(this.transport, path, ['ivy-module'], request);
    const known = file && this.memo.get(file.sha256);
    if (known)
      return { descriptor: known, documents: [file], statement: await this.guard?.admit(id, file, lookup.freshness) };

    const document = file && (await this.read(path, ['ivy-module'], lookup));
    if (!document) return undefined;
    const statement = await this.guard?.admit(id, document, lookup.freshness);
    const documents: DocumentFile[] = [];
    const descriptor = await this.interpret(document, lookup, documents);

    // A warning names the file's place, which its hash does not cover.
    if (documents.length === 1 && !descriptor.warnings?.length) this.memo.set(document.sha256, descriptor);
    return { descriptor, documents, statement };
  }

  /** Adds each file that goes into the descriptor to `documents`. */
  private async interpret(document: Document, lookup: Lookup, documents: DocumentFile[]): Promise<Descriptor> {
    const { root, origin, path } = document;
    if (lookup.heirs?.includes(origin)) throw invalidDescriptor(origin, 'it is its own parent.');
    const inner = { freshness: lookup.freshness, heirs: [...(lookup.heirs ?? []), origin] };
    const readBesides = async (
      location: string | undefined,
      roots: string[],
      isGuess = false,
    ): Promise<Document | undefined> => {
      const nearby = location && besides(path, location);
      return nearby && nearby !== path ? this.read(nearby, roots, inner, isGuess) : undefined;
    };
    documents.push(document);
    return readIvyDescriptor(root, origin, {
      parent: async (id, location) => {
        // The location is mostly that of the source tree. Only a module of its own has a signature.
        const nearby = this.guard ? undefined : await readBesides(location, ['ivy-module'], true);
        const local = nearby && (await this.interpret(nearby, inner, documents));
        if (local && moduleKey(local.id) === moduleKey(id) && acceptsRevision(id.revision, local.id.revision)) {
          return local;
        }
        const published = await this.findParent(id, inner);
        documents.push(...(published?.documents ?? []));
        // A module with no descriptor has nothing to pass on.
        return published?.documents.length ? published.descriptor : undefined;
      },
      include: async (location) => {
        if (this.guard) throw this.guard.uncovered(origin, location);
        const included = await readBesides(location, ['configurations', 'ivy-module']);
        if (included) documents.push(included);
        return included?.root;
      },
    });
  }

  private published(descriptor: Descriptor, lookup: Lookup, documents: readonly DocumentFile[]): PublishedModule {
    const extra = { ...descriptor.extra, ...lookup.extra };
    const pathOf = (artifact: Artifact): string => this.artifactPath(descriptor.id, artifact, { extra });
    return publishedModule(this.transport, lookup.freshness, { descriptor, documents, pathOf });
  }
}

/** A descriptor may refer only to files of its own repository. */
function besides(path: string, location: string): string | undefined {
  if (/^(?:[/\\]|[a-z][a-z\d+.-]*:)/i.test(location)) return undefined;
  const joined = posix.join(posix.dirname(path), location.replaceAll('\\', '/'));
  return joined.split('/').includes('..') ? undefined : joined;
}
