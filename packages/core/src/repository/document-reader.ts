import { readFileSync } from 'node:fs';
import { sha256 as sha256Of } from '../support/hash';
import { toolBuild } from '../support/version';
import type { RepositoryContext } from './context';
import type { FileDigests } from './file-digests';
import { readUnlessMissing } from './folder-transport';
import { MemoFile, memoPath } from './memo-file';
import type { FileRequest, Transport } from './transport';
import { invalidDescriptor, parseXml, type XmlElement } from './xml';

export interface DocumentFile {
  /** Within its repository. */
  readonly path: string;
  /** The local file. */
  readonly file: string;
  /** Where it came from, for messages. */
  readonly origin: string;
  readonly sha256: string;
}

export interface Document extends DocumentFile {
  readonly root: XmlElement;
}

/** Parsing 200 small descriptors takes 40 ms, so their trees are kept by the hash of their bytes. */
export class DocumentReader {
  private readonly trees: MemoFile<XmlElement>;

  constructor(
    private readonly context: RepositoryContext,
    private readonly digests: FileDigests,
  ) {
    this.trees = new MemoFile(memoPath(context, `trees-${toolBuild}-${context.limits.xmlDepth}`));
  }

  /** Reads an XML file whose root element must be one of `roots`. */
  async read(
    transport: Transport,
    path: string,
    roots: readonly string[],
    request: FileRequest,
  ): Promise<Document | undefined> {
    const file = await this.fetch(transport, path, roots, request);
    const parsed = file === undefined ? undefined : await this.parse(file, transport.describe(path), roots);
    return parsed && { ...parsed, path };
  }

  /** Like `read`, but does not open a file that is unchanged. */
  async identify(
    transport: Transport,
    path: string,
    roots: readonly string[],
    request: FileRequest,
  ): Promise<DocumentFile | undefined> {
    const file = await this.fetch(transport, path, roots, request);
    const sha256 = file && readUnlessMissing(file, () => this.digests.of(file, 'sha256'));
    return file && sha256 ? { path, file, sha256, origin: transport.describe(path) } : undefined;
  }

  save(): void {
    this.trees.save();
  }

  private fetch(
    transport: Transport,
    path: string,
    roots: readonly string[],
    request: FileRequest,
  ): Promise<string | undefined> {
    return transport.file(path, { ...request, inspect: (file) => this.parse(file, transport.describe(path), roots) });
  }

  private async parse(
    file: string,
    origin: string,
    roots: readonly string[],
  ): Promise<Omit<Document, 'path'> | undefined> {
    const bytes = readUnlessMissing(file, () => readFileSync(file));
    if (!bytes) return undefined;
    const sha256 = sha256Of(bytes);
    let root = this.trees.get(sha256);
    if (!root) {
      root = await parseXml(bytes, origin, this.context.limits);
      this.trees.set(sha256, root);
    }
    if (!roots.includes(root.name)) {
      throw invalidDescriptor(origin, `its root element is <${root.name}>, not <${roots[0]}>.`);
    }
    return { root, file, origin, sha256 };
  }
}
