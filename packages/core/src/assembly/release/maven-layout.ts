import type { ModuleId } from '../../api/modules';
import { type ModuleName, namedArtifact } from '../../repository/module-id';
import { checkedPath } from '../../repository/pattern';
import { parseMetadata, versionListName } from '../../repository/version-list';
import type { XmlElement } from '../../repository/xml';
import type { Destination, Stored, Upload } from './release';

export interface MavenFile {
  readonly classifier?: string;
  readonly ext: string;
  readonly content: Upload['content'];
}

export function folderOf({ org, name }: ModuleName): string {
  return checkedPath(`${org.replaceAll('.', '/')}/${name}`);
}

export function pathOf(id: ModuleId, { classifier, ext }: Omit<MavenFile, 'content'>, build = id.revision): string {
  return checkedPath(`${folderOf(id)}/${id.revision}/${id.name}-${build}${classifier ? `-${classifier}` : ''}.${ext}`);
}

export function uploadOf(id: ModuleId, file: MavenFile, build?: string): Upload {
  const { classifier, ext, content } = file;
  const artifact = 'file' in content ? namedArtifact(id.name, ext, classifier) : undefined;
  return { path: pathOf(id, file, build), content, artifact };
}

export async function metadataIn(stored: Stored | undefined): Promise<XmlElement | undefined> {
  return stored?.bytes && parseMetadata(stored.bytes, '').catch(() => undefined);
}

export async function readMetadata(folder: string, destination: Destination): Promise<XmlElement | undefined> {
  return metadataIn(await destination.look(`${folder}/${versionListName}`, { whole: true }));
}
