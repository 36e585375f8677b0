import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { rootCertificates } from 'node:tls';
import { Agent, type Dispatcher, ProxyAgent } from 'undici';
import { readUserText } from '../../formats/text';
import { StowlineError } from '../../support/error';
import { isWindows } from '../../support/paths';
import { readUnlessMissing } from '../folder-transport';
import { type ClientKeys, readClientCertificate } from './client-certificate';
import type { HttpOptions } from './http-options';
import { proxyFor } from './proxy';

function readCertificates(file: string): string[] {
  const bytes = readUnlessMissing(file, () => readFileSync(file));
  return (bytes && readUserText(bytes, file).match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g)) ?? [];
}

/** A list of authorities replaces Node's, so those that it trusts anyway are named again. */
function authoritiesWith(file: string): string[] {
  const own = readCertificates(file);
  const extra = process.env.NODE_EXTRA_CA_CERTS;
  if (own.length > 0) return [...rootCertificates, ...(extra ? readCertificates(extra) : []), ...own];
  throw new StowlineError({
    code: 'INVALID_CA_FILE',
    message: `${file} is missing or holds no PEM certificate.`,
    hint: "Point the repository's `ca` at a file with a BEGIN CERTIFICATE block.",
  });
}

/** Connections that stay open, direct or through a proxy. */
export class Connections {
  private readonly dispatchers = new Map<string, Dispatcher>();
  private readonly tls: { ca: string[] | undefined; timeout: number };
  private readonly keys: ClientKeys | undefined;

  constructor(
    private readonly root: URL,
    { ca, clientCertificate, timeoutSeconds = 30 }: HttpOptions,
    baseDirectory: string,
  ) {
    const timeout = Math.ceil(timeoutSeconds * 1000);
    this.tls = { ca: ca === undefined ? undefined : authoritiesWith(resolve(baseDirectory, ca)), timeout };
    this.keys = clientCertificate ? readClientCertificate(clientCertificate, root, baseDirectory) : undefined;
  }

  /** The client's certificate is a credential, which neither a proxy nor another origin gets to see. */
  to(url: URL): Dispatcher {
    const uri = proxyFor(url)?.href;
    const keys = url.origin === this.root.origin ? this.keys : undefined;
    const route = `${uri} ${keys !== undefined}`;
    const options = { headersTimeout: this.tls.timeout, bodyTimeout: this.tls.timeout };
    // Wine fails a socket that asks for keep-alive probes while it connects. The time-outs do their job.
    const tls = { ...this.tls, ...keys, keepAlive: !isWindows };
    const dispatcher =
      this.dispatchers.get(route) ??
      (uri === undefined
        ? new Agent({ ...options, connect: tls })
        : new ProxyAgent({ ...options, uri, requestTls: tls, proxyTls: this.tls, proxyTunnel: false }));
    this.dispatchers.set(route, dispatcher);
    return dispatcher;
  }

  async close(): Promise<void> {
    await Promise.all([...this.dispatchers.values()].map((dispatcher) => dispatcher.destroy()));
  }
}
