import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { defaultLimits } from '../api/limits';
import { revisionListing, type Tokens } from './pattern';
import type { Freshness, Transport } from './transport';
import { childAt, childrenNamed, invalidDescriptor, parseXml, type XmlElement } from './xml';

/** Ivy layouts get Maven's name and format too, as servers that forbid a second upload make an exception for it. */
export const versionListName = 'maven-metadata.xml';

/** Beside the revisions. `tokens` are those of the module's descriptor. */
export function versionListPath(ivyPattern: string, tokens: Tokens): string | undefined {
  const folder = revisionListing(ivyPattern, tokens)?.folder;
  const isShared = folder === revisionListing(ivyPattern, { ...tokens, module: `${tokens.module}-` })?.folder;
  return folder === undefined
    ? undefined
    : posix.join(folder, isShared ? `maven-metadata-${tokens.module}.xml` : versionListName);
}

/** Where a file cannot be written twice, each later edition of the list has a name of its own. The first is 1. */
export function editionPath(path: string, edition: number): string {
  return edition === 1 ? path : path.replace(/(^|\/)maven-metadata(?=[^/]*$)/, `$1versions-${edition}`);
}

/** For an index page or a folder, where the list lies among the revisions. */
export function isVersionListFile(name: string): boolean {
  return /^(?:maven-metadata|versions-\d+)(?:-.+)?\.xml(?:\.\w+)?$/.test(name);
}

export async function parseMetadata(bytes: Buffer, origin: string): Promise<XmlElement> {
  const root = await parseXml(bytes, origin, defaultLimits);
  if (root.name === 'metadata') return root;
  throw invalidDescriptor(origin, `its root element is <${root.name}>, not <metadata>.`);
}

export function versionsIn(metadata: XmlElement | undefined): string[] {
  return childrenNamed(childAt(metadata, 'versioning', 'versions'), 'version').flatMap(({ text }) => text || []);
}

/** The number and content of the last of the later editions. They have no gaps, so a few questions find it. */
export async function findLastEdition<Content>(
  read: (edition: number) => Promise<Content | undefined>,
): Promise<{ edition: number; content?: Content }> {
  let last: { edition: number; content?: Content } = { edition: 1 };
  for (let absent: number | undefined; absent !== last.edition + 1; ) {
    const edition = absent === undefined ? last.edition * 2 : (last.edition + absent) >> 1;
    // A server that has a file of every name has no editions.
    if (edition > 2 ** 16) return { edition: 1 };
    const content = await read(edition);
    if (content === undefined) absent = edition;
    else last = { edition, content };
  }
  return last;
}

/** Undefined where the repository has no list, or refuses to say. */
export async function readVersionList(transport: Transport, path: string): Promise<string[] | undefined> {
  const read = async (listPath: string, freshness: Freshness): Promise<XmlElement | undefined> => {
    const inspect = (file: string): Promise<XmlElement> =>
      parseMetadata(readFileSync(file), transport.describe(listPath));
    const file = await transport.file(listPath, { kind: 'listing', freshness, isGuess: true, inspect });
    return file === undefined ? undefined : inspect(file);
  };
  const first = await read(path, 'fresh');
  if (!first) return undefined;
  const { content } = await findLastEdition((edition) => read(editionPath(path, edition), 'recheck'));
  return [...new Set([...versionsIn(first), ...versionsIn(content)])];
}
