import { readFileSync } from 'node:fs';
import { rootCertificates } from 'node:tls';
import { Agent, type Dispatcher, ProxyAgent } from 'undici';
import { readUserText } from '../../formats/text';
import { StowlineError } from '../../support/error';
import { readUnlessMissing } from '../folder-transport';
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
  private readonly dispatchers = new Map<string | undefined, Dispatcher>();
  private readonly tls: { ca: string[] | undefined; timeout: number };

  constructor(
    caFile: string | undefined,
    private readonly timeout: number,
  ) {
    this.tls = { ca: caFile === undefined ? undefined : authoritiesWith(caFile), timeout };
  }

  to(url: URL): Dispatcher {
    const uri = proxyFor(url)?.href;
    const options = { headersTimeout: this.timeout, bodyTimeout: this.timeout };
    const dispatcher =
      this.dispatchers.get(uri) ??
      (uri === undefined
        ? new Agent({ ...options, connect: this.tls })
        : new ProxyAgent({ ...options, uri, requestTls: this.tls, proxyTls: this.tls, proxyTunnel: false }));
    this.dispatchers.set(uri, dispatcher);
    return dispatcher;
  }

  async close(): Promise<void> {
    await Promise.all([...this.dispatchers.values()].map((dispatcher) => dispatcher.destroy()));
  }
}
