import { createHash } from 'node:crypto';
import type { RepositoryOptions } from '../../api/repositories';
import type { RepositoryContext } from '../../repository/context';
import { HttpClient } from '../../repository/http/http-client';
import { publicUrl } from '../../repository/location';
import type { Destination, Upload } from './release';

/** A server that takes PUT and makes the folders on the way. */
export class HttpDestination implements Destination {
  readonly location: string;
  private readonly client: HttpClient;

  constructor(root: URL, options: RepositoryOptions, context: RepositoryContext) {
    this.location = publicUrl(root);
    this.client = new HttpClient(root, options, context);
  }

  digestOf(path: string): Promise<string | undefined> {
    return this.client.get(path, async ({ body }) => {
      const hash = createHash('sha256');
      for await (const chunk of body) hash.update(chunk);
      return hash.digest('hex');
    });
  }

  async write(uploads: readonly Upload[]): Promise<void> {
    for (const { path, content } of uploads) await this.client.put(path, content);
  }

  close(): Promise<void> {
    return this.client.close();
  }
}
