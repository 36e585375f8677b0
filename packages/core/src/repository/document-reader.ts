import { readFileSync } from 'node:fs';
import { sha256 as sha256Of } from '../support/hash';
import type { RepositoryContext } from './context';
import { unlessMissing } from './folder-transport';
import { MemoFile, memoPath } from './memo-file';
import type { FileRequest, Transport } from './transport';
import { invalidDescriptor, parseXml, type XmlElement } from './xml';

export interface Document {
  readonly root: XmlElement;
  /** Within its repository. */
  readonly path: string;
  /** The local file. */
  readonly file: string;
  /** Where it came from, for messages. */
  readonly origin: string;
  readonly sha256: string;
}

/** Parsing 200 small descriptors takes 40 ms, so their trees are kept by the hash of their bytes. */
export class DocumentReader {
  private readonly trees: MemoFile<XmlElement>;

  constructor(private readonly context: RepositoryContext) {
    this.trees = new MemoFile(memoPath(context, `trees-${context.limits.xmlDepth}`));
  }

  /** Reads an XML file whose root element must be one of `roots`. */
  async read(
    transport: Transport,
    path: string,
    roots: readonly string[],
    request: FileRequest,
  ): Promise<Document | undefined> {
    const origin = transport.describe(path);
    const file = await transport.file(path, { ...request, inspect: (download) => this.parse(download, origin, roots) });
    const parsed = file === undefined ? undefined : await this.parse(file, origin, roots);
    return parsed && { ...parsed, path };
  }

  save(): void {
    this.trees.save();
  }

  private async parse(
    file: string,
    origin: string,
    roots: readonly string[],
  ): Promise<Omit<Document, 'path'> | undefined> {
    const bytes = unlessMissing(file, () => readFileSync(file));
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
