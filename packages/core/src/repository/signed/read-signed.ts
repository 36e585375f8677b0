import { readFileSync } from 'node:fs';
import { searchableText } from '../../support/secrets/registry';
import { readUnlessMissing } from '../folder-transport';
import type { Freshness, Transport } from '../transport';
import { type SignedStatement, signedPaths } from './statement';

/** What lies beside a descriptor, not yet verified. Undefined unless both files are there. */
export async function readSigned(
  transport: Transport,
  descriptor: string,
  freshness: Freshness,
): Promise<SignedStatement | undefined> {
  const [content, signature] = await Promise.all(
    signedPaths(descriptor).map(async (path) => {
      const file = await transport.file(path, { kind: 'descriptor', freshness, isGuess: true });
      return file === undefined ? undefined : readUnlessMissing(file, () => readFileSync(file));
    }),
  );
  return content && signature && { content, signature: searchableText(signature) };
}
