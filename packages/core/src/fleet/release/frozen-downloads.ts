import { downloadKey } from '../../repository/http/download-location';
import { publicUrl } from '../../repository/location';
import type { RemoteSources } from '../../resolve/remote-sources';
import { StowlineError } from '../../support/error';
import { digestOf } from './manifest';

/** Answers from a release alone. A hash finds its file even where the URL holds a token that the host lacks. */
export function frozenDownloads(
  downloads: Readonly<Record<string, string>>,
  verified: (object: string) => string,
): RemoteSources['download'] {
  return async ({ url: address, sha256 }) => {
    const url = new URL(address);
    const object = sha256
      ? Object.values(downloads).find((one) => digestOf(one) === sha256)
      : downloads[downloadKey(url)];
    if (object) return { path: verified(object), sha256: digestOf(object), isPinned: true };
    throw new StowlineError({
      code: 'NOT_IN_RELEASE',
      message: `The download ${publicUrl(url)} is not in this release.`,
      hint: "Make the bundle again, with the -P, --host-type, --environment and 'target.platform' of this run.",
    });
  };
}
