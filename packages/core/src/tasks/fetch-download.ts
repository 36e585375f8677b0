import type { ArchiveSource, DownloadSource } from '../api/sources';
import { hashFile } from '../repository/file-digests';
import { fileNameIn, isUrl } from '../repository/http/download-location';
import { publicUrl } from '../repository/location';
import { wrongHash } from '../resolve/downloads';
import type { RemoteSources } from '../resolve/remote-sources';
import { statIfPresent } from '../support/files';
import type { Reporter } from '../support/reporter';
import type { LocalSource } from './local-source';

export interface DownloadContext {
  readonly remote: RemoteSources;
  readonly reporter: Reporter;
}

export async function fetchDownload(
  { kind: _, ...download }: DownloadSource,
  { remote, reporter }: DownloadContext,
): Promise<LocalSource & { kind: 'artifact' }> {
  const url = new URL(download.url);
  const { path, sha256, isPinned } = await remote.download(download);
  if (!isPinned) {
    reporter.warn(
      `Nothing vouches for ${publicUrl(url)}, so the next run may get another file. Add { sha256: '${sha256}' } to it, or run 'deploy lock'.`,
    );
  }
  return { kind: 'artifact', path, name: download.name ?? fileNameIn(url), url: publicUrl(url) };
}

/** For an archive with a URL or a hash. */
export async function fetchArchive(
  { path: location, strip, ...options }: ArchiveSource,
  context: DownloadContext,
): Promise<LocalSource> {
  if (isUrl(location)) {
    const { path, url } = await fetchDownload({ ...options, kind: 'download', url: location }, context);
    return { kind: 'archive', path, strip, url };
  }
  // What is no file is reported when it is listed.
  const actual = statIfPresent(location)?.isFile() ? hashFile(location, 'sha256') : undefined;
  if (actual && options.sha256 && actual !== options.sha256) throw wrongHash(location, actual, options.sha256);
  return { kind: 'archive', path: location, strip };
}
