import { chmod, copyFile } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Artifact, ModuleId } from '../../api/modules';
import { StowlineError } from '../../support/error';
import type { AllowedSigners } from '../../support/signatures/allowed-signers';
import { verifySignature } from '../../support/signatures/verify';
import { DownloadCache } from '../cache/download-cache';
import type { RepositoryContext } from '../context';
import type { DocumentFile } from '../document-reader';
import { type FileDigests, hashFile } from '../file-digests';
import { artifactKey, formatId } from '../module-id';
import { notCached, type PublishedModule } from '../module-source';
import type { Freshness, Transport } from '../transport';
import { readSigned } from './read-signed';
import { notAsSigned, readStatement, type Statement, signedHashOf } from './statement';

/** Lets out of one repository only what an allowed key has signed. Each run checks anew, cached or not. */
export class SignatureGuard {
  private readonly cache: DownloadCache;

  constructor(
    private readonly signers: AllowedSigners,
    private readonly transport: Transport,
    context: RepositoryContext,
    private readonly digests: FileDigests,
  ) {
    this.cache = new DownloadCache(context, digests);
  }

  /** Comes before a descriptor is interpreted, so that it can lead nowhere. */
  async admit(id: ModuleId, descriptor: DocumentFile, freshness: Freshness): Promise<Statement> {
    const signed = await readSigned(this.transport, descriptor.path, freshness);
    if (!signed && this.transport.isOffline) throw notCached(`A signature of ${this.nameOf(id)}`);
    if (!signed) throw this.unsigned(id, 'is not signed');
    const subject = `The module ${this.nameOf(id)}`;
    verifySignature({ subject, ...signed }, this.signers);
    return readStatement(signed.content, subject, { id: formatId(id), descriptor: descriptor.sha256 });
  }

  unsigned(id: ModuleId, cause: string): StowlineError {
    return new StowlineError({
      code: 'SIGNATURE_MISSING',
      message: `The module ${this.nameOf(id)} ${cause}.`,
      hint: `Publish it with --sign <key>, by a key that ${this.signers.file} allows. A repository whose modules nobody signs needs trust: false.`,
    });
  }

  uncovered(descriptor: string, included: string | undefined): StowlineError {
    return new StowlineError({
      code: 'SIGNATURE_MISSING',
      message: `${descriptor} includes ${included}, which its signature does not cover.`,
      hint: "'deploy export --sign' makes one signed descriptor of both.",
    });
  }

  /** The module, of which only the signed files can be had. */
  async seal(module: PublishedModule, statement: Statement): Promise<PublishedModule> {
    const name = this.nameOf(module.descriptor.id);
    const fetch = async (artifact: Artifact, freshness?: Freshness): Promise<string> => {
      const subject = `The artifact ${artifactKey(artifact)} of ${name}`;
      const expected = signedHashOf(statement, artifact, module.pathOf);
      if (expected === undefined) throw notAsSigned(`${subject} is not among those that were signed.`);
      let file = await module.fetch(artifact, freshness);
      // The cache may be older than the signature.
      if (this.digests.of(file, 'sha256') !== expected) file = await module.fetch(artifact, 'fresh');
      return this.secured(file, expected, subject);
    };
    const [own, ...others] = module.documents as [DocumentFile, ...DocumentFile[]];
    const file = await this.secured(own.file, own.sha256, `The descriptor of ${name}`);
    return { ...module, fetch, documents: [{ ...own, file }, ...others] };
  }

  /** A folder's file is copied to the cache, as whoever may write there could swap it between its check and its use. */
  private async secured(file: string, sha256: string, subject: string): Promise<string> {
    const check = (actual: string): void => {
      if (actual === sha256) return;
      throw notAsSigned(`${subject} is not what was signed.\n  SHA-256 signed: ${sha256}\n  SHA-256 found:  ${actual}`);
    };
    check(this.digests.of(file, 'sha256'));
    if (this.transport.isRemote) return file;
    const key = `sha256:${sha256}/${basename(file)}`;
    const cached = this.cache.lookUp(key, file);
    if (cached?.file && cached.sha256 === sha256) return cached.file;
    const copy = await this.cache.store(key, async (temporary) => {
      await copyFile(file, temporary);
      await chmod(temporary, 0o644);
      check(hashFile(temporary, 'sha256'));
      return { sha256 };
    });
    return copy as string;
  }

  private nameOf(id: ModuleId): string {
    return `${formatId(id)} in ${this.transport.describe('')}`;
  }
}
