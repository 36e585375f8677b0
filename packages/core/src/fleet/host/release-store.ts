import { createHash } from 'node:crypto';
import { closeSync, existsSync, mkdirSync, openSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zlib } from '../../archive/zlib';
import { hashFile } from '../../repository/file-digests';
import { type Problem, StowlineError } from '../../support/error';
import { namesIn, removeTree } from '../../support/files';
import { problemsOf } from '../../support/problems-of';
import { assembleRelease } from '../release/assemble-release';
import { digestOf, idOf, isTool, type Manifest, objectsOf, readManifest } from '../release/manifest';
import { isOlder } from '../release/tool-age';
import { verifyRelease } from '../release/verify-release';
import type { ByteReader } from './byte-reader';
import { isAlive } from './fleet-lock';
import { type Exchanges, patchName } from './protocol';

/**
 * The releases on a host. `objects` holds each content once and is never linked to or touched, so that a file's times
 * keep vouching for it. Everything is made in `incoming/<pid>` and renamed into place when it is whole.
 */
export class ReleaseStore {
  private readonly incoming: string;
  /** An id stands for one content, so each is read and checked once. */
  private readonly manifests = new Map<string, Manifest>();

  constructor(readonly directory: string) {
    this.incoming = join(directory, 'incoming', String(process.pid));
  }

  /** Makes the folders, and shows other connections that this one is at work. */
  enter(): void {
    mkdirSync(join(this.directory, '..'), { recursive: true, mode: 0o755 });
    for (const folder of [this.incoming, this.object(''), this.release('')])
      mkdirSync(folder, { recursive: true, mode: 0o700 });
  }

  leave(): void {
    removeTree(this.incoming);
  }

  release(id: string): string {
    return join(this.directory, 'releases', id);
  }

  /** `undefined` for one that is gone or cannot be read. */
  manifestOf(id: string): Manifest | undefined {
    try {
      const known = existsSync(this.release(id)) ? this.manifests.get(id) : undefined;
      const manifest = known ?? readManifest(this.release(id));
      this.manifests.set(id, manifest);
      return manifest;
    } catch {
      return undefined;
    }
  }

  /** Makes a release of the content of one and the tool of another, unless that is older. */
  withToolOf(id: string, other: string): string | undefined {
    const [own, donor] = [this.manifestOf(id), this.manifestOf(other)];
    if (!own || !donor || isOlder(donor, own)) return own && id;
    const entries = [...donor.entries.filter(isTool), ...own.entries.filter((entry) => !isTool(entry))];
    const manifest = { ...own, toolVersion: donor.toolVersion, toolGeneration: donor.toolGeneration, entries };
    if (this.missing(manifest).length > 0) return id;
    this.assemble(idOf(manifest), manifest);
    return idOf(manifest);
  }

  releases(): string[] {
    return namesIn(this.release('')).filter((id) => this.manifestOf(id));
  }

  missing(manifest: Manifest): string[] {
    const held = new Set(namesIn(this.object('')));
    return objectsOf(manifest).filter((name) => !held.has(name));
  }

  /** Stores nothing if the input ends early. */
  async receive({ name, size, isDeflated }: Exchanges['put'][0], reader: ByteReader): Promise<void> {
    const temporary = this.temporary(name === patchName ? name : 'object');
    const hash = createHash('sha256');
    const descriptor = openSync(temporary, 'w', 0o600);
    const write = (bytes: Buffer): void => {
      hash.update(bytes);
      writeFileSync(descriptor, bytes);
    };
    try {
      const packed: Buffer[] = [];
      if (!(await reader.pass(size, isDeflated ? (bytes) => packed.push(bytes) : write)) || name === patchName) return;
      if (isDeflated) write(zlib().inflateRawSync(Buffer.concat(packed)));
    } finally {
      closeSync(descriptor);
    }
    if (hash.digest('hex') === digestOf(name)) return renameSync(temporary, this.object(name));
    throw new StowlineError({
      code: 'TRANSFER_DAMAGED',
      message: `${name} arrived with other content than was announced.`,
      hint: 'A local file may have changed during the rollout. Run the command again.',
    });
  }

  assemble(id: string, manifest: Manifest): void {
    if (this.manifestOf(id)) return;
    const temporary = join(this.incoming, 'release');
    mkdirSync(temporary);
    assembleRelease(manifest, temporary, (name) => this.object(name));
    symlinkSync('../../objects', join(temporary, 'objects'));
    removeTree(this.release(id));
    renameSync(temporary, this.release(id));
  }

  /** The starter checks a release, if it can start at all. */
  damageOfTool(id: string): Problem | undefined {
    try {
      verifyRelease(this.manifestOf(id)?.entries.filter(isTool) ?? [], this.release(id), { of: hashFile });
      return undefined;
    } catch (error) {
      return problemsOf(error).find(({ code }) => code === 'BUNDLE_DAMAGED');
    }
  }

  /** Drops a damaged release and what is wrong among the objects, so that the next rollout sends them again. */
  discard(id: string): void {
    removeTree(this.release(id));
    for (const name of namesIn(this.object('')))
      if (hashFile(this.object(name), 'sha256') !== digestOf(name)) rmSync(this.object(name));
  }

  /** Leaves everything alone while another connection may be relying on it. */
  prune(kept: ReadonlySet<string>): void {
    const others = namesIn(join(this.incoming, '..')).filter((pid) => pid !== String(process.pid));
    for (const pid of others) if (!isAlive(Number(pid))) removeTree(join(this.incoming, '..', pid));
    if (others.some((pid) => existsSync(join(this.incoming, '..', pid)))) return;
    const needed = new Set<string>();
    for (const id of namesIn(this.release(''))) {
      const manifest = kept.has(id) ? this.manifestOf(id) : undefined;
      for (const name of manifest ? objectsOf(manifest) : []) needed.add(name);
      if (manifest) continue;
      renameSync(this.release(id), join(this.incoming, id));
      removeTree(join(this.incoming, id));
    }
    for (const name of namesIn(this.object(''))) if (!needed.has(name)) rmSync(this.object(name));
  }

  temporary(name: string): string {
    return join(this.incoming, name);
  }

  object(name: string): string {
    return join(this.directory, 'objects', name);
  }
}
