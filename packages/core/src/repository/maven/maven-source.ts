import type { Artifact, ModuleId } from '../../api/modules';
import type { ProfileActivation } from '../../api/repositories';
import { type Descriptor, defaultDescriptor, jarOf } from '../descriptor';
import type { Document, DocumentReader } from '../document-reader';
import { formatId, type ModuleName, namedArtifact } from '../module-id';
import {
  type Lookup,
  type ModuleSource,
  type PomDocument,
  type PublishedModule,
  publishedModule,
} from '../module-source';
import { checkedPath } from '../pattern';
import { baseRevision, isDynamic, isSnapshot } from '../revisions';
import type { SignatureGuard } from '../signed/signature-guard';
import { type Statement, signedHashOf } from '../signed/statement';
import type { Freshness, Transport } from '../transport';
import { isVersionListFile, readVersionList, versionListName } from '../version-list';
import { invalidDescriptor, type XmlElement } from '../xml';
import { type Pom, parentOf, readPom } from './pom';
import { artifactOfType, pomDescriptor } from './pom-descriptor';
import { toSelector } from './ranges';
import { type Builds, buildOf, readBuilds } from './snapshot-builds';

/** Finds a parent or a BOM in any Maven repository of the chain. */
export type FindPom = (id: ModuleId, freshness: Freshness) => Promise<PomDocument | undefined>;

/** What went into a POM. */
interface Ingredients {
  readonly documents: Document[];
  /** By `group:artifact:version` as written, for the parents and BOMs whose version may stand for another tomorrow. */
  readonly versions: Record<string, string>;
}

/** Packagings that are sure to be the extension of their file. */
const plainPackagings = ['jar', 'war', 'ear', 'rar', 'aar', 'zip', 'tar', 'tar.gz', 'tgz', 'tar.bz2'];

function folderOf({ org, name }: ModuleName): string {
  return checkedPath(`${org.replaceAll('.', '/')}/${name}`);
}

function pathOf(id: ModuleId, artifact: Artifact, builds: Builds | undefined): string {
  const { ext, extra } = artifact;
  const name = extra.attachedAs ? id.name : artifact.name;
  const classifier = extra.attachedAs ?? artifact.classifier;
  const file = `${name}-${buildOf(builds, ext, classifier) ?? id.revision}${classifier ? `-${classifier}` : ''}.${ext}`;
  return checkedPath(`${folderOf(id)}/${baseRevision(id.revision)}/${file}`);
}

export class MavenSource implements ModuleSource {
  readonly format = 'maven';

  constructor(
    readonly transport: Transport,
    private readonly documents: DocumentReader,
    private readonly findAnyPom: FindPom,
    private readonly activation: ProfileActivation,
    private readonly guard?: SignatureGuard,
  ) {}

  async listRevisions(module: ModuleName): Promise<string[]> {
    // A folder tells the truth itself, and its metadata is often out of date.
    const path = `${folderOf(module)}/${versionListName}`;
    const listed = this.transport.isRemote ? await readVersionList(this.transport, path) : undefined;
    return listed ?? (await this.transport.list(folderOf(module))).filter((name) => !isVersionListFile(name));
  }

  async findPom(id: ModuleId, lookup: Lookup): Promise<PomDocument | undefined> {
    const builds = await this.buildsOf(id, lookup);
    const path = pathOf(id, namedArtifact(id.name, 'pom'), builds);
    const request = { kind: 'descriptor', freshness: lookup.freshness } as const;
    const document = await this.documents.read(this.transport, path, ['project'], request);
    if (!document) return undefined;
    const version = buildOf(builds, 'pom') ?? id.revision;
    const statement = await this.guard?.admit({ ...id, revision: version }, document, lookup.freshness);
    return { ...document, version, statement };
  }

  async find(id: ModuleId, asked: Lookup): Promise<PublishedModule | undefined> {
    const lookup = { ...asked, builds: await this.buildsOf(id, asked) };
    const document = await this.findPom(id, lookup);
    if (!document) return undefined;
    const { documents, versions }: Ingredients = { documents: [document], versions: {} };
    const pom = await this.interpret(document, lookup, { documents, versions }, []);
    const descriptor = pomDescriptor(id, pom, await this.mainArtifact(id, pom, lookup, document.statement));
    const builds = Object.keys(versions).length > 0 ? { ...lookup.builds, ...versions } : lookup.builds;
    const module = this.published(descriptor, { ...lookup, builds }, documents);
    return this.guard && document.statement ? this.guard.seal(module, document.statement) : module;
  }

  async findBare(id: ModuleId, artifact: Artifact, asked: Lookup): Promise<PublishedModule | undefined> {
    const lookup = { ...asked, builds: await this.buildsOf(id, asked) };
    if (!(await this.has(id, artifact, lookup))) return undefined;
    if (this.guard) throw this.guard.unsigned(id, 'has no POM, and so no signature');
    return this.published(defaultDescriptor(id, 'maven'), lookup, []);
  }

  placesOf(id: ModuleId, artifact: Artifact): string[] {
    const paths = isDynamic(id.revision)
      ? [...(this.transport.isRemote ? [`${folderOf(id)}/maven-metadata.xml`] : []), `${folderOf(id)}/`]
      : [pathOf(id, namedArtifact(id.name, 'pom'), undefined), pathOf(id, artifact, undefined)];
    return paths.map((path) => this.transport.describe(path));
  }

  private async readMetadata(folder: string, freshness: Freshness): Promise<XmlElement | undefined> {
    const path = checkedPath(`${folder}/maven-metadata.xml`);
    // A snapshot that was copied in under its plain name has none.
    const request = { kind: 'listing', freshness, isGuess: true } as const;
    return (await this.documents.read(this.transport, path, ['metadata'], request))?.root;
  }

  private async buildsOf(id: ModuleId, { builds, freshness }: Lookup): Promise<Builds | undefined> {
    if (builds || !isSnapshot(id.revision)) return builds;
    return readBuilds(await this.readMetadata(`${folderOf(id)}/${id.revision}`, freshness), id.revision);
  }

  private async has(id: ModuleId, artifact: Artifact, { builds, freshness }: Lookup): Promise<boolean> {
    const request = { kind: 'artifact', freshness, isGuess: true } as const;
    return (await this.transport.file(pathOf(id, artifact, builds), request)) !== undefined;
  }

  private async mainArtifact(
    id: ModuleId,
    { packaging, relocation }: Pom,
    lookup: Lookup,
    statement: Statement | undefined,
  ): Promise<Artifact | undefined> {
    const artifact = artifactOfType(id.name, packaging);
    if (relocation || plainPackagings.includes(artifact.ext)) return artifact;
    const jar = jarOf(id.name);
    // Of a signed module, a file that was added or taken away must not decide.
    const has = async (one: Artifact): Promise<boolean> =>
      statement
        ? signedHashOf(statement, one, (any) => pathOf(id, any, undefined)) !== undefined
        : this.has(id, one, lookup);
    if (packaging === 'pom') return (await has(jar)) ? jar : undefined;
    return (await has(artifact)) ? artifact : jar;
  }

  /** Adds each parent and BOM that it reads to the ingredients. */
  private async interpret(
    document: Document,
    lookup: Lookup,
    { documents, versions }: Ingredients,
    importers: readonly string[],
  ): Promise<Pom> {
    const need = async (role: string, id: ModuleId, trail: readonly string[]): Promise<Document> => {
      const revision = lookup.builds?.[formatId(id)] ?? toSelector(id.revision);
      const found = await this.findAnyPom({ ...id, revision }, lookup.freshness);
      if (!found) throw invalidDescriptor(document.origin, `its ${role} ${formatId(id)} is in no Maven repository.`);
      if (trail.includes(found.origin))
        throw invalidDescriptor(document.origin, `its ${role} ${formatId(id)} leads back to itself.`);
      if (!documents.some(({ origin }) => origin === found.origin)) documents.push(found);
      if (found.version !== toSelector(id.revision)) versions[formatId(id)] = found.version;
      return found;
    };
    const lineage = [document];
    for (let id = parentOf(document.root); id; ) {
      const parent = await need(
        'parent',
        id,
        lineage.map(({ origin }) => origin),
      );
      lineage.push(parent);
      id = parentOf(parent.root);
    }
    const trail = [...importers, document.origin];
    const importBom = async (id: ModuleId): Promise<Pom> =>
      this.interpret(await need('BOM', id, trail), lookup, { documents, versions }, trail);
    return readPom(
      lineage.map(({ root }) => root),
      document.origin,
      this.activation,
      importBom,
    );
  }

  private published(
    descriptor: Descriptor,
    { builds, freshness }: Lookup,
    documents: readonly Document[],
  ): PublishedModule {
    const locate = (artifact: Artifact): string => pathOf(descriptor.id, artifact, builds);
    return publishedModule(this.transport, freshness, { descriptor, documents, builds, pathOf: locate });
  }
}
