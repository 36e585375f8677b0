import type { Dependency } from '../../repository/descriptor';
import { buildOf, readBuilds } from '../../repository/maven/snapshot-builds';
import { artifactKey, formatId, moduleKey } from '../../repository/module-id';
import { acceptsRevision, isDynamic, isSnapshot } from '../../repository/revisions';
import { versionListName, versionsIn } from '../../repository/version-list';
import { invalid } from '../../support/check-options';
import { StowlineError } from '../../support/error';
import { formatPom } from './format-pom';
import { folderOf, type MavenFile, pathOf, readMetadata, uploadOf } from './maven-layout';
import { placeSnapshot } from './maven-snapshot';
import type { Destination, Placement, Release, ReleaseFile } from './release';
import type { Uploader } from './uploader';

const checksums = ['sha1', 'md5', 'sha256'] as const;

/** The file that Maven means by the module: the only jar, WAR or EAR, or else the one of the module's name. */
function mainFileOf({ id, files }: Release): ReleaseFile | undefined {
  const fit = files.filter(
    ({ artifact: { type, ext, classifier } }) => type === ext && /^[jwe]ar$/.test(ext) && !classifier,
  );
  return fit.length === 1 ? fit[0] : fit.find(({ artifact }) => artifact.name === id.name);
}

/** Maven tells a module's files apart by classifier and extension alone. */
function attachedAs({ artifact }: ReleaseFile, { id, files }: Release): string {
  const { name, type, ext, classifier } = artifact;
  const rivals = files.filter((other) => artifactKey({ ...other.artifact, name }) === artifactKey(artifact));
  const needsName = rivals.length > 1 && name !== id.name;
  const parts = [type === ext && (classifier || needsName) ? '' : type, needsName ? name : '', classifier];
  return parts
    .filter(Boolean)
    .join('-')
    .replace(/[^\w-]/g, '_');
}

/** Maven fails on a dependency with no jar unless it is told so. One that is not found here is taken to have one. */
async function hasJar(dependency: Dependency, all: readonly Release[], destination: Destination): Promise<boolean> {
  const sibling = all.find(({ id }) => moduleKey(id) === moduleKey(dependency));
  if (sibling) return mainFileOf(sibling)?.artifact.ext === 'jar';
  const revision = isDynamic(dependency.revision)
    ? versionsIn(await readMetadata(folderOf(dependency), destination)).findLast((one) =>
        acceptsRevision(dependency.revision, one),
      )
    : dependency.revision;
  if (revision === undefined) return true;
  const id = { ...dependency, revision };
  const builds = isSnapshot(revision)
    ? readBuilds(await readMetadata(`${folderOf(id)}/${revision}`, destination), revision)
    : {};
  const pom = await destination.look(pathOf(id, { ext: 'pom' }, buildOf(builds, 'pom')), { whole: true });
  return !/<packaging>\s*(?:pom|war|ear)\s*</.test(String(pom?.bytes));
}

/** The main file comes just before the POM, as readers take it for the module even alone. */
async function filesOf(
  release: Release,
  all: readonly Release[],
  { destination, context }: Uploader,
): Promise<MavenFile[]> {
  const { id, extra, files } = release;
  if (!release.dependencies) throw invalid(`A POM cannot describe ${formatId(id)}.`, 'Use an Ivy layout.');
  if (!/^[\w.-]+:[\w.-]+:[^\\/:"<>|?*\s]+$/.test(formatId(id)))
    throw invalid(`Maven does not allow the id ${formatId(id)}.`, 'Use letters, digits, dots, dashes and underscores.');
  if (Object.keys(extra).length > 0)
    context.reporter.warn(`A POM has no place for the extraAttributes of ${formatId(id)}.`);
  const main = mainFileOf(release);
  const attachments = files
    .filter((file) => file !== main)
    .map((file) => ({ ...file, attachedAs: attachedAs(file, release) }));
  const dependencies = [];
  for (const one of release.dependencies) dependencies.push({ ...one, hasJar: await hasJar(one, all, destination) });
  return [
    ...attachments.map(({ artifact, file, attachedAs }) => ({
      classifier: attachedAs,
      ext: artifact.ext,
      content: { file },
    })),
    ...(main ? [{ ext: main.artifact.ext, content: { file: main.file } }] : []),
    { ext: 'pom', content: formatPom({ id, packaging: main?.artifact.ext ?? 'pom', attachments, dependencies }) },
  ];
}

/** `all` are the releases of the run. */
export async function placeInMaven(release: Release, all: readonly Release[], uploader: Uploader): Promise<Placement> {
  const { id } = release;
  const files = await filesOf(release, all, uploader);
  const uploads = files.map((file) => uploadOf(id, file));
  const twin = uploads.find(({ path }, index) => uploads.findIndex((other) => other.path === path) !== index);
  if (twin) {
    const message = `Two artifacts of ${formatId(id)} would both be ${twin.path}.`;
    throw new StowlineError({
      code: 'DUPLICATE_ARTIFACT',
      message,
      hint: 'Give one of them another type or classifier.',
    });
  }
  const proofOf = (revision: string): string =>
    isSnapshot(revision)
      ? `${folderOf(id)}/${revision}/${versionListName}`
      : pathOf({ ...id, revision }, { ext: 'pom' });
  return {
    checksums,
    bareJar: pathOf(id, { ext: 'jar' }),
    versions: { path: `${folderOf(id)}/${versionListName}`, isMavens: true, revisionOf: (name) => name, proofOf },
    ...(isSnapshot(id.revision)
      ? await placeSnapshot(id, files, uploader)
      : { uploads, directory: `${folderOf(id)}/${id.revision}` }),
  };
}
