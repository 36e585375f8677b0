import type { ModuleId } from '../../api/modules';
import { type Builds, buildOf, readBuilds } from '../../repository/maven/snapshot-builds';
import { versionListName } from '../../repository/version-list';
import { textAt } from '../../repository/xml';
import { mavenTime } from './add-to-version-list';
import { folderOf, type MavenFile, metadataIn, readMetadata, uploadOf } from './maven-layout';
import type { Placement, Stored, Upload } from './release';
import { digestOf } from './upload-digests';
import type { Uploader } from './uploader';
import { element, textElement, xmlDocument } from './xml-writer';

function formatBuilds(id: ModuleId, files: readonly MavenFile[], build: string): Buffer {
  const [, timestamp = '', number] = /(\d{8}\.\d{6})-(\d+)$/.exec(build) ?? [];
  const updated = timestamp.replace('.', '');
  const entries = files.map(({ classifier, ext }) =>
    element('snapshotVersion', {}, [
      textElement('classifier', classifier),
      textElement('extension', ext),
      textElement('value', build),
      textElement('updated', updated),
    ]),
  );
  return xmlDocument(
    element('metadata', { modelVersion: '1.1.0' }, [
      textElement('groupId', id.org),
      textElement('artifactId', id.name),
      textElement('version', id.revision),
      element('versioning', {}, [
        element('snapshot', {}, [textElement('timestamp', timestamp), textElement('buildNumber', number)]),
        textElement('lastUpdated', updated),
        element('snapshotVersions', {}, entries),
      ]),
    ]),
  );
}

/** A snapshot's files get the time and number of their build, so none is written twice. */
export async function placeSnapshot(
  id: ModuleId,
  files: readonly MavenFile[],
  uploader: Uploader,
): Promise<Pick<Placement, 'uploads' | 'build' | 'isNewBuild' | 'announce'>> {
  const { destination } = uploader;
  const path = `${folderOf(id)}/${id.revision}/${versionListName}`;
  const buildsIn = async (stored: Stored | undefined): Promise<Builds> =>
    readBuilds(await metadataIn(stored), id.revision);
  const uploadsOf = (build: string): Upload[] => files.map((file) => uploadOf(id, file, build));
  const metadata = await readMetadata(`${folderOf(id)}/${id.revision}`, destination);
  const newest = readBuilds(metadata, id.revision)['*'];
  let isSame = newest !== undefined;
  for (const upload of newest ? uploadsOf(newest) : [])
    isSame &&= (await destination.look(upload.path))?.sha256 === digestOf(upload);
  const number = (Number(textAt(metadata, 'versioning', 'snapshot', 'buildNumber')) || 0) + 1;
  const next = id.revision.replace(/SNAPSHOT$/, `${mavenTime().replace(/^\d{8}/, '$&.')}-${number}`);
  const build = isSame && newest ? newest : next;
  const announce = async (): Promise<void> => {
    const isRight = async (stored: Stored | undefined): Promise<boolean> =>
      buildOf(await buildsIn(stored), 'pom') === build;
    const found = await destination.look(path, { whole: true });
    if (
      !(await isRight(found)) &&
      !(await uploader.store({ path, content: formatBuilds(id, files, build) }, found, isRight))
    )
      throw uploader.notStored(path);
    const content = (await destination.look(path, { whole: true }))?.bytes;
    if (content) await uploader.ensureChecksums({ path, content }, ['sha1', 'md5']);
  };
  return { uploads: uploadsOf(build), build, isNewBuild: newest !== undefined && !isSame, announce };
}
