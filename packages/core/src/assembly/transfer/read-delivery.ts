import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import type { Artifact, ModuleId } from '../../api/modules';
import { readProperties } from '../../formats/read-properties';
import { algorithms, checksumMismatch, parseChecksum } from '../../repository/checksums';
import { hashFile } from '../../repository/file-digests';
import { readIvyDescriptor } from '../../repository/ivy/read-ivy-descriptor';
import { artifactKey, formatId } from '../../repository/module-id';
import { parseXml } from '../../repository/xml';
import { StowlineError } from '../../support/error';
import type { BuildContext } from '../build-context';
import { parseReleaseId } from '../checks';
import { checkedArtifact } from '../publish/pack-artifact';
import { releaseOf } from '../publish/pack-release';
import type { Release, ReleaseFile } from '../release/release';

/** A zip or folder as Intershop sends a fix: a piece of an Ivy repository, or loose files with `version.properties`. */
export interface Delivery {
  readonly source: string;
  /** The paths of its files. */
  readonly names: readonly string[];
  /** A file on disk with the content. */
  open(name: string): Promise<string>;
}

const isDescriptor = (name: string): boolean => /^ivy(-.+)?\.xml$/i.test(posix.basename(name));
const isVersionFile = (name: string): boolean => posix.basename(name).toLowerCase() === 'version.properties';

export function isDelivery(names: readonly string[]): boolean {
  return names.some((name) => isDescriptor(name) || isVersionFile(name));
}

function refusal({ source }: Delivery, cause: string, hint: string): StowlineError {
  const message = `${source} cannot be imported: ${cause}`;
  return new StowlineError({ code: 'INVALID_EXPORT', message, hint: `${hint} Nothing was imported.` });
}

async function verified(delivery: Delivery, name: string): Promise<string> {
  const file = await delivery.open(name);
  for (const algorithm of algorithms.filter((known) => delivery.names.includes(`${name}.${known}`))) {
    const origin = `${name}.${algorithm}`;
    const checksum = parseChecksum(readFileSync(await delivery.open(origin)), algorithm, origin);
    const actual = hashFile(file, algorithm);
    if (actual !== checksum.hex) throw checksumMismatch(`${name} in ${delivery.source}`, actual, checksum);
  }
  return file;
}

/** The layout is not public, so a file is known by the names that the usual patterns give it. */
function candidatesFor(artifact: Artifact, { revision }: ModuleId, names: readonly string[]): string[] {
  const { name, type, ext, classifier } = artifact;
  const more = classifier ? `-${classifier}` : '';
  const stems = [
    `${name}-${type}${more}-${revision}`,
    `${name}-${type}${more}`,
    `${name}-${revision}${more}`,
    name + more,
  ];
  for (const stem of [...stems, type === 'deploy-gradle' ? 'deploy' : type + more]) {
    const found = names.filter((path) => posix.basename(path) === `${stem}.${ext}`);
    const inOwnFolder = found.filter((path) => [type, `${type}s`].includes(posix.basename(posix.dirname(path))));
    if (found.length > 0) return inOwnFolder.length > 0 ? inOwnFolder : found;
  }
  return [];
}

async function readDescribed(delivery: Delivery, path: string, { limits }: BuildContext): Promise<Release> {
  const bytes = readFileSync(await verified(delivery, path));
  const label = `${path} in ${delivery.source}`;
  const nothing = async (): Promise<undefined> => undefined;
  const xml = await parseXml(bytes, label, limits);
  const { id, extra, artifacts } = await readIvyDescriptor(xml, label, { parent: nothing, include: nothing });
  parseReleaseId(formatId(id));
  // The module's own folder is the descriptor's, or the one above `ivys`.
  const folder = posix.dirname(path).replace(/(^|\/)(ivys?|xmls)$|^\.$/, '');
  const nearby = delivery.names.filter((name) => folder === '' || name.startsWith(`${folder}/`));
  const files = new Map<string, ReleaseFile>();
  for (const artifact of new Map(artifacts.map(({ artifact }) => [artifactKey(artifact), artifact])).values()) {
    const [name, rival] = candidatesFor(checkedArtifact(artifact), id, nearby);
    if (name === undefined || rival !== undefined || files.has(name)) {
      const found = name === undefined ? 'no file' : 'no file of its own that is surely the one';
      throw refusal(
        delivery,
        `${path} declares ${artifactKey(artifact)}, for which it has ${found}.`,
        'Ask for it again.',
      );
    }
    files.set(name, { artifact, file: await verified(delivery, name) });
  }
  return { id, extra, descriptor: bytes, files: [...files.values()] };
}

function looseArtifact(path: string, id: ModuleId): Artifact | undefined {
  const { name: whole, ext, dir } = posix.parse(path);
  const stem = whole.endsWith(`-${id.revision}`) ? whole.slice(0, -id.revision.length - 1) : whole;
  if (/^\.gradle$/i.test(ext) && /^deploy$|-deploy-gradle$/i.test(stem))
    return checkedArtifact({ name: id.name, type: 'deploy-gradle', ext: 'gradle' });
  if (/^\.jar$/i.test(ext)) return checkedArtifact({ name: stem.replace(/-jar$/, ''), type: 'jar', ext: 'jar' });
  const words = [stem.replace(id.name, ''), posix.basename(dir).replace(id.name, '')];
  const type = words
    .map((word) => /(?:^|[-_.])(local|share|cartridge)s?$/i.exec(word)?.[1])
    .find(Boolean)
    ?.toLowerCase();
  return type && /^\.zip$/i.test(ext) ? checkedArtifact({ name: `${id.name}-${type}`, type, ext: 'zip' }) : undefined;
}

async function readLoose(delivery: Delivery, path: string, { reporter }: BuildContext): Promise<Release> {
  const values = await readProperties(await delivery.open(path));
  const parts = ['group', 'name', 'version'].map((key) => values.get(key)?.trim());
  if (!parts.every(Boolean)) throw refusal(delivery, `${path} lacks group, name or version.`, 'Add what it lacks.');
  const id = parseReleaseId(parts.join(':'));
  const files: ReleaseFile[] = [];
  for (const name of delivery.names.filter((other) => other !== path && !/\.(sha\d+|md5)$/.test(other))) {
    const artifact = looseArtifact(name, id);
    if (artifact) files.push({ artifact, file: await verified(delivery, name) });
    else if (/\.zip$/i.test(name)) {
      const hint = 'Unpack the delivery, rename that file to local.zip or share.zip, and import the folder.';
      throw refusal(delivery, `nothing says whether ${name} is for the local directory or the share.`, hint);
    } else reporter.warn(`${name} is no artifact of a fix, and is not imported.`);
  }
  if (files.length === 0) throw refusal(delivery, 'it holds no script, jar or zip.', 'Ask for it again.');
  return releaseOf(id, {}, files, {});
}

export async function readDelivery(delivery: Delivery, context: BuildContext): Promise<Release[]> {
  const releases: Release[] = [];
  for (const path of delivery.names.filter(isDescriptor)) releases.push(await readDescribed(delivery, path, context));
  if (releases.length > 0) return releases;
  const [path = '', rival] = delivery.names.filter(isVersionFile);
  if (rival) throw refusal(delivery, `it has both ${path} and ${rival}.`, 'Unpack it, and import the folder of each.');
  return [await readLoose(delivery, path, context)];
}
