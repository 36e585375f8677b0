import { mkdtempSync, readFileSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import type { FleetOptions } from '../../api/fleet';
import { errorMessage } from '../../support/error';
import { removeTree } from '../../support/files';
import type { Reporter } from '../../support/reporter';
import { shorten } from '../delta/short-manifest';
import type { ObjectTable } from '../freeze/object-table';
import { toolDirectory } from '../freeze/tool-entries';
import { type Exchanges, patchName } from '../host/protocol';
import type { ObjectSource } from '../release/assemble-release';
import { type Manifest, objectsOf } from '../release/manifest';
import type { Connection } from './connection';

const defaultKeepReleases = 2;
/** A difference takes three more round trips, which a smaller file does not make up for. */
const leastBytesPatched = 2 ** 15;
/** Larger files are mostly archives. */
const mostBytesDeflated = 2 ** 22;

function sizeOf(source: ObjectSource): number {
  return typeof source === 'string' ? statSync(source).size : source.length;
}

/** Gets releases onto hosts with as few bytes as it can. What it works out for one host serves the others. */
export class ReleaseSender {
  private readonly patches = new Map<string, Promise<Buffer | undefined>>();
  private readonly deflated = new Map<string, Buffer | undefined>();
  private scratch: string | undefined;

  constructor(
    private readonly objects: ObjectTable,
    private readonly fleet: FleetOptions,
    private readonly reporter: Reporter,
  ) {}

  /** `held` are the ids of the host's releases. */
  async send(
    connection: Connection,
    { id, manifest }: { id: string; manifest: Manifest },
    held: readonly string[],
    show: (detail: string) => void,
  ): Promise<void> {
    const { keepReleases: keep = defaultKeepReleases, sendDifferences = true } = this.fleet;
    const isHeld = held.includes(id);
    const short = isHeld ? undefined : shorten(manifest, held.length > 0 ? await connection.request('marks', {}) : []);
    const { missing, bases } = await connection.request('offer', { id, manifest: short, keep });
    if (isHeld && missing.length === 0) return;
    // Only what was offered: a host has no say in what else this machine reads.
    const wanted = new Set(missing);
    const code = this.objects.add(join(toolDirectory, 'patcher.js'));
    const names = [...new Set([code, ...objectsOf(manifest)])].filter((name) => wanted.has(name));
    for (const [position, name] of names.entries()) {
      const progress = (): void => show(`${position + 1} of ${names.length} files`);
      const base = sendDifferences && name !== code ? bases[name] : undefined;
      progress();
      if (base && (await this.patch(connection, { name, base, code }, progress))) continue;
      const packed = this.deflate(name);
      await connection.put({ name, isDeflated: packed && true }, packed ?? this.objects.sourceOf(name), progress);
    }
    await connection.request('assemble', {});
  }

  close(): void {
    if (this.scratch) removeTree(this.scratch);
  }

  /** Whatever goes wrong, the file can still be sent whole. */
  private async patch(connection: Connection, request: Exchanges['patch'][0], progress: () => void): Promise<boolean> {
    const { name, base } = request;
    const source = this.objects.sourceOf(name);
    if (typeof source !== 'string' || sizeOf(source) < leastBytesPatched) return false;
    const key = `${base} ${name}`;
    const making = this.patches.get(key) ?? this.makePatch(connection, request, source);
    this.patches.set(key, making);
    try {
      const patch = await making;
      if (!patch) return false;
      await connection.put({ name: patchName }, patch, progress);
      if (await connection.request('patch', request)) return true;
      throw new Error('the result differs');
    } catch (error) {
      this.reporter.debug(`${source} is sent whole, as its difference failed: ${errorMessage(error)}`);
      // The fault may be that of the host that described its file.
      if (this.patches.get(key) === making) this.patches.delete(key);
      return false;
    }
  }

  private async makePatch(
    connection: Connection,
    request: Exchanges['outline'][0],
    source: string,
  ): Promise<Buffer | undefined> {
    const [{ makePatch }, { openFile }] = await Promise.all([
      import('../delta/make-patch'),
      import('../delta/opened-file'),
    ]);
    this.scratch ??= mkdtempSync(join(tmpdir(), 'stowline-differences-'));
    const opened = await openFile(source, this.scratch);
    const { base, code } = request;
    return makePatch(opened, {
      outline: async () => Buffer.from(await connection.request('outline', { base, code }), 'base64'),
      signatures: async (members) =>
        Buffer.from(await connection.request('signatures', { base, code, members }), 'base64'),
    }).finally(() => opened.close());
  }

  private deflate(name: string): Buffer | undefined {
    const source = this.objects.sourceOf(name);
    if (this.deflated.has(name) || sizeOf(source) > mostBytesDeflated || /\.(zip|[jwe]ar|t?gz)$/.test(name))
      return this.deflated.get(name);
    const bytes = typeof source === 'string' ? readFileSync(source) : source;
    const packed = deflateRawSync(bytes, { level: 4 });
    const result = packed.length < bytes.length * 0.9 ? packed : undefined;
    // Small ones are many, and soon made again.
    if (bytes.length > leastBytesPatched) this.deflated.set(name, result);
    return result;
  }
}
