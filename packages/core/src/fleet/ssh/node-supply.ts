import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { ConfiguredSession } from '../../run/session';
import { StowlineError } from '../../support/error';
import { configuredBinaries, nodePlatform, ownPlatform } from '../freeze/node-binaries';
import type { ObjectTable } from '../freeze/object-table';
import { leastNode } from '../release/least-node';
import type { Connection } from './connection';
import { findSentNode, type Greeting, type NoNode, storeNode } from './start-node';

export interface NodeNeed {
  readonly host: NoNode;
  /** Gets the host's platform. */
  installation(platform: string): Promise<string>;
  readonly maySend: boolean;
  onSending(): void;
}

/** Gets a Node running on hosts that have none of their own. */
export class NodeSupply {
  private readonly contents = new Map<string, Promise<Buffer>>();

  constructor(
    private readonly session: ConfiguredSession,
    private readonly objects: ObjectTable,
  ) {}

  /** `undefined` if none was sent before, and none may be. */
  async start(
    connection: Connection,
    { host, installation, maySend, onSending }: NodeNeed,
  ): Promise<Greeting | undefined> {
    const platform = nodePlatform(host.system) ?? host.system;
    const exact = host.musl ? platform.replace('.', '-musl.') : platform;
    const configured = configuredBinaries(this.session);
    const named = configured.get(exact) ?? configured.get(platform);
    // Any that runs will do, so that two operators do not take turns at sending theirs. A named one is meant, though.
    const wanted = named && maySend ? this.objects.add(named) : undefined;
    const found = (await connection.exchange(
      Buffer.from(findSentNode(await installation(platform), wanted)),
    )) as object;
    if ('node' in found) return found as Greeting;
    if (!maySend) return undefined;

    const file = named ?? (platform === ownPlatform ? process.execPath : undefined);
    if (!file) {
      throw new StowlineError({
        code: 'NODE_UNUSABLE',
        message: `The host has no Node ${leastNode} or newer. It is ${exact}, and this machine's Node is for ${ownPlatform}.`,
        hint: `Name one for it in the config: bundle: { node: { '${exact}': './path/to/node' } }.`,
      });
    }
    onSending();
    const content = await this.contentOf(file, host.gzip);
    await connection.exchange(Buffer.from(storeNode(content.length, this.objects.add(file), host.gzip)));
    return (await connection.exchange(content)) as Greeting;
  }

  private contentOf(file: string, isCompressed: boolean): Promise<Buffer> {
    const key = `${isCompressed} ${file}`;
    const content =
      this.contents.get(key) ??
      readFile(file).then((bytes) => (isCompressed ? promisify(gzip)(bytes, { level: 1, chunkSize: 2 ** 20 }) : bytes));
    this.contents.set(key, content);
    return content;
  }
}
