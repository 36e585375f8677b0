import { posix } from 'node:path';
import type { ModuleId } from '../../api/modules';
import { compareVersions } from '../../repository/maven/versions';
import { formatId } from '../../repository/module-id';
import { compareRevisions, isSnapshot } from '../../repository/revisions';
import {
  editionPath,
  findLastEdition,
  isVersionListFile,
  parseMetadata,
  versionsIn,
} from '../../repository/version-list';
import { decodeEntities } from '../../repository/xml';
import type { Destination, Stored, VersionListing } from './release';
import { isRefusal, type Uploader } from './uploader';
import { element, textElement, xmlDocument } from './xml-writer';

/** Each further round means that another publisher of the module came in between. */
const mostRounds = 10;

interface List {
  readonly versions: readonly string[];
  readonly isWhole: boolean;
}

/** `yyyyMMddHHmmss` in UTC. */
export function mavenTime(): string {
  return new Date().toISOString().replace(/\D/g, '').slice(0, 14);
}

/** Of a list that was cut short, what is left of it. */
async function readList(stored: Stored | undefined): Promise<List> {
  if (!stored?.bytes) return { versions: [], isWhole: false };
  const metadata = await parseMetadata(stored.bytes, '').catch(() => undefined);
  if (metadata) return { versions: versionsIn(metadata), isWhole: true };
  const left = String(stored.bytes).matchAll(/<version>([^<]+)<\/version>/g);
  return { versions: [...left].map(([, text = '']) => decodeEntities(text.trim())), isWhole: false };
}

/** Only Maven's has a date, so that elsewhere the same releases always give the same bytes. */
function formatList({ org, name }: ModuleId, versions: Iterable<string>, isMavens: boolean, earlier?: Stored): Buffer {
  const compare = isMavens ? compareVersions : compareRevisions;
  const sorted = [...versions].sort((a, b) => compare(a, b) || (a < b ? -1 : 1));
  const versioning = element('versioning', {}, [
    textElement('latest', sorted.at(-1)),
    textElement(
      'release',
      sorted.findLast((version) => !isSnapshot(version)),
    ),
    element(
      'versions',
      {},
      sorted.map((version) => textElement('version', version)),
    ),
    textElement('lastUpdated', isMavens ? mavenTime() : undefined),
  ]);
  // The file of the module g:a is also that of the group g.a, where Maven lists its plugins.
  const plugins = /<plugins>.*<\/plugins>/s.exec(String(earlier?.bytes))?.slice(0, 1) ?? [];
  return xmlDocument(
    element('metadata', {}, [textElement('groupId', org), textElement('artifactId', name), versioning, plugins]),
  );
}

function folderOf({ path }: VersionListing): string {
  return posix.dirname(path).replace(/^\.$/, '');
}

/** What was published before there was a list, or by a tool that keeps none. */
async function unlisted(
  listing: VersionListing,
  known: ReadonlySet<string>,
  destination: Destination,
): Promise<string[]> {
  const found: string[] = [];
  for (const name of await destination.list(folderOf(listing))) {
    const revision = isVersionListFile(name) ? undefined : listing.revisionOf(name);
    if (revision && !known.has(revision) && (await destination.look(listing.proofOf(revision)))) found.push(revision);
  }
  return found;
}

/** The server refuses the list, or takes it and does not serve it. Its index page may do in its place. */
async function doWithout(id: ModuleId, listing: VersionListing, uploader: Uploader, refusal?: Error): Promise<void> {
  const { destination, context } = uploader;
  const names = listing.isMavens ? [] : await destination.list(folderOf(listing));
  if (names.some((name) => listing.revisionOf(name) === id.revision)) return;
  if (!refusal) throw uploader.notStored(listing.path);
  context.reporter.warn(
    `${formatId(id)} is published, but selectors may not find it, as it is in no list of versions. ${refusal.message}`,
  );
}

/** Reads, adds and writes until the list is seen to hold the revision, and all that the folder shows. */
export async function addToVersionList(id: ModuleId, listing: VersionListing, uploader: Uploader): Promise<void> {
  const { destination, context } = uploader;
  const { path, isMavens } = listing;
  const look = (edition: number): Promise<Stored | undefined> =>
    destination.look(editionPath(path, edition), { whole: true });
  let refusal: { error: Error; of: string | undefined } | undefined;
  let misses = 0;
  for (let round = 0; round < mostRounds && misses < 2; round++) {
    const stored = await look(1);
    const last = stored ? await findLastEdition(look) : { edition: 1 };
    const [first, later] = [await readList(stored), await readList(last.content)];
    const listed = new Set([...first.versions, ...later.versions]);
    const versions = new Set([...listed, id.revision]);
    for (const revision of await unlisted(listing, versions, destination)) versions.add(revision);
    const isRefused = refusal !== undefined && refusal.of === stored?.sha256;
    if (first.isWhole && versions.size === listed.size) {
      if (!isMavens || !stored?.bytes) return;
      if (first.versions.includes(id.revision))
        return uploader.ensureChecksums({ path, content: stored.bytes }, ['sha1', 'md5']);
      return context.reporter.warn(
        `${destination.location} does not let ${path} be written again, so the ranges of Maven and Gradle will not find ${formatId(id)}. Stowline's will.`,
      );
    }
    if (refusal && isRefused && !first.isWhole) {
      if (stored) throw refusal.error;
      return doWithout(id, listing, uploader, refusal.error);
    }
    if (stored && !first.isWhole)
      context.reporter.warn(
        `${path} in ${destination.location} is damaged and is written anew. If it lacks a revision, publish that again.`,
      );
    const upload = {
      path: editionPath(path, isRefused ? last.edition + 1 : 1),
      content: formatList(id, versions, isMavens, stored),
    };
    try {
      const isListed = async (now: Stored | undefined): Promise<boolean> => {
        const list = await readList(now);
        return list.isWhole && list.versions.includes(id.revision);
      };
      if (!(await uploader.store(upload, isRefused ? undefined : stored, isListed))) misses++;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      // An edition that another publisher took is there now. Otherwise the server wants none, and the list misleads.
      if (isRefused && !(await look(last.edition + 1))) return doWithout(id, listing, uploader, error);
      refusal = { error, of: stored?.sha256 };
    }
  }
  return doWithout(id, listing, uploader);
}
