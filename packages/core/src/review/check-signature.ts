import { resolve } from 'node:path';
import type { LoadedConfig } from '../config/load-config';

/** Where the config lists signers, one of them must have signed these very bytes. */
export async function checkSignature(file: string, content: Uint8Array, { values, site }: LoadedConfig): Promise<void> {
  const allowedSigners = values.trust?.allowedSigners;
  if (!allowedSigners) return;
  const { readAllowedSigners } = await import('../support/signatures/allowed-signers');
  const { readSignatureBeside } = await import('../support/signatures/beside');
  const { verifySignature } = await import('../support/signatures/verify');
  const signers = readAllowedSigners(resolve(site.configDirectory, allowedSigners));
  const signature = readSignatureBeside(file);
  const { principal } = verifySignature({ subject: file, content, signature }, signers);
  site.reporter.debug(`The plan is signed by ${principal}.`);
}
