import { readFileSync, rmSync } from 'node:fs';
import type { Artifact, ModuleId } from '../../api/modules';
import { writeZip, type ZipInput } from '../../archive/write-zip';
import { expandConfs } from '../../repository/confs';
import { hashFile } from '../../repository/file-digests';
import { artifactKey, formatId } from '../../repository/module-id';
import type { PublishedModule } from '../../repository/module-source';
import { formatStatement, type SignedStatement, signedPaths } from '../../repository/signed/statement';
import { allArtifacts, idOf } from '../../resolve/describe-module';
import type { Caller } from '../../resolve/graph';
import { dependencyOn, ModuleLoader } from '../../resolve/module-loader';
import type { RepositoryRequest } from '../../resolve/resolution';
import { resolveGraph } from '../../resolve/resolve-graph';
import { settle } from '../../resolve/settle';
import { StowlineError } from '../../support/error';
import { lstatIfPresent } from '../../support/files';
import { sha256 } from '../../support/hash';
import { signNested } from '../../support/signatures/sign-nested';
import { formatDescriptor } from '../release/format-descriptor';
import { checkCarried } from './carried-signatures';
import { type ExportedModule, formatManifest, manifestName } from './manifest';

export interface ExportResult {
  readonly file: string;
  readonly sha256: string;
  /** The `.sig` file beside it. */
  readonly signature?: string;
  /** `converted`: its descriptor was written anew, as one Ivy file. */
  readonly modules: readonly (ModuleId & { readonly converted: boolean })[];
}

interface ExportOptions {
  readonly file: string;
  readonly withDependencies: boolean;
  /** The file of an OpenSSH key, to sign the zip and each module in it. */
  readonly sign?: string;
}

interface Packed {
  readonly module: ExportedModule;
  readonly inputs: readonly ZipInput[];
  readonly converted: boolean;
  /** What it has in its repository. */
  readonly signed: SignedStatement | undefined;
}

type Wanted = Map<string, { published: PublishedModule; artifacts: Map<string, Artifact> }>;

/** A module that is wanted again moves to the end, so that it can come after what it needs. */
function want(wanted: Wanted, published: PublishedModule, more: Iterable<Artifact> = []): void {
  const id = formatId(published.descriptor.id);
  const own = allArtifacts(published.descriptor);
  const artifacts = wanted.get(id)?.artifacts ?? new Map(own.map((artifact) => [artifactKey(artifact), artifact]));
  for (const artifact of more) artifacts.set(artifactKey(artifact), artifact);
  wanted.delete(id);
  wanted.set(id, { published, artifacts });
}

async function wantDependencies(wanted: Wanted, { descriptor }: PublishedModule, loader: ModuleLoader): Promise<void> {
  const confs = expandConfs(descriptor, descriptor.format === 'maven' ? 'default' : '*') ?? [];
  const callers = await resolveGraph([{ label: formatId(descriptor.id), descriptor, confs }], loader);
  // Revisions that lose a conflict are read by whoever resolves the modules, so they go along.
  for (const published of loader.consulted.values()) {
    if (!wanted.has(formatId(published.descriptor.id))) want(wanted, published);
  }
  const seen = new Set<Caller>();
  const visit = ({ edges }: Caller): void => {
    for (const { node } of edges.values()) {
      if (seen.has(node)) continue;
      seen.add(node);
      visit(node);
      want(wanted, node.published, node.artifacts.values());
    }
  };
  callers.forEach(visit);
}

/** An Ivy file keeps its bytes, and so its place in a lock file, unless it needs other files. */
function descriptorOf({ descriptor, documents }: PublishedModule): { bytes: Buffer; converted: boolean } {
  const [own, ...others] = documents;
  if (own && others.length === 0 && descriptor.format === 'ivy')
    return { bytes: readFileSync(own.file), converted: false };
  const moved = descriptor.relocation && { dependencies: [dependencyOn(formatId(descriptor.relocation))] };
  return { bytes: formatDescriptor({ ...descriptor, ...moved }), converted: true };
}

async function pack(published: PublishedModule, artifacts: Iterable<Artifact>): Promise<Packed> {
  const { id, extra } = published.descriptor;
  const folder = [id.org, id.name, id.revision].map(encodeURIComponent).join('/');
  const { bytes, converted } = descriptorOf(published);
  const files = await settle(
    [...artifacts].map(async (artifact) => {
      const file = await published.fetch(artifact);
      return {
        file,
        entry: { artifact, path: `${folder}/${artifactKey(artifact)}`, sha256: hashFile(file, 'sha256') },
      };
    }),
  );
  const descriptor = { path: `${folder}/ivy.xml`, sha256: sha256(bytes) };
  const module = { ...idOf(id), extra, descriptor, artifacts: files.map(({ entry }) => entry) };
  const signed = await published.readSignature?.();
  if (!converted) checkCarried(module, signed, published.repository);
  return {
    converted,
    module,
    signed,
    inputs: [
      { name: descriptor.path, bytes },
      ...files.map(({ file, entry }) => ({ name: entry.path, file, mode: 0o644 })),
    ],
  };
}

function withSignature(packed: Packed, { content, signature }: SignedStatement): Packed {
  const [statementPath, signaturePath] = signedPaths(packed.module.descriptor.path);
  const signed = {
    statement: { path: statementPath, sha256: sha256(content) },
    signature: { path: signaturePath, sha256: sha256(signature) },
  };
  const inputs = [
    { name: statementPath, bytes: content },
    { name: signaturePath, bytes: Buffer.from(signature) },
  ];
  return { ...packed, module: { ...packed.module, signed }, inputs: [...packed.inputs, ...inputs] };
}

async function writeExport(file: string, packed: readonly Packed[]): Promise<void> {
  const manifest = { name: manifestName, bytes: formatManifest(packed.map(({ module }) => module)) };
  await writeZip(file, [manifest, ...packed.flatMap(({ inputs }) => inputs)]);
  rmSync(`${file}.sig`, { force: true });
}

/** Returns the zip's `.sig` file. */
function writeSigned(file: string, all: readonly Packed[], key: string): Promise<string> {
  const contents = all.map(({ module }) =>
    formatStatement({ id: formatId(module), descriptor: module.descriptor.sha256, artifacts: module.artifacts }),
  );
  return signNested(key, contents, file, (signatures) => {
    const signed = all.map((packed, at) =>
      withSignature(packed, { content: contents[at] as Buffer, signature: signatures[at] as string }),
    );
    return writeExport(file, signed);
  });
}

function keepSignature(packed: Packed, loader: ModuleLoader): Packed {
  if (!packed.signed) return packed;
  if (!packed.converted) return withSignature(packed, packed.signed);
  loader.warn(`${formatId(packed.module)} gets a new descriptor, and so loses its signature. Export it with --sign.`);
  return packed;
}

/** Writes modules, each with all its artifacts, to one zip that `importModules` reads. */
export async function exportModules(
  notations: readonly string[],
  { file, withDependencies, sign }: ExportOptions,
  request: RepositoryRequest,
): Promise<ExportResult> {
  if (!/\.zip$/i.test(file) && lstatIfPresent(file))
    throw new StowlineError({ code: 'FILE_EXISTS', message: `${file} exists.`, hint: 'Give --to the name of a .zip.' });
  const loader = await ModuleLoader.open(request);
  try {
    const wanted: Wanted = new Map();
    const named = await settle(
      notations.map(async (notation) => ({ notation, published: await loader.require(notation) })),
    );
    for (const { notation, published } of named) {
      if (withDependencies) await wantDependencies(wanted, published, loader);
      want(
        wanted,
        published,
        dependencyOn(notation).artifacts.map(({ artifact }) => artifact),
      );
    }
    const plain = await settle(
      [...wanted.values()].map(({ published, artifacts }) => pack(published, artifacts.values())),
    );
    const packed = sign === undefined ? plain.map((one) => keepSignature(one, loader)) : plain;
    if (sign === undefined) await writeExport(file, packed);
    const signature = sign === undefined ? undefined : await writeSigned(file, packed, sign);
    const modules = packed.map(({ module, converted }) => ({ ...idOf(module), converted }));
    return { file, sha256: hashFile(file, 'sha256'), signature, modules };
  } finally {
    await loader.close();
  }
}
