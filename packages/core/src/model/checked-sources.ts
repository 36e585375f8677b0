import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { checkConnectionOptions, connectionKinds } from '../api/http-options';
import type { ArchiveSource, DownloadOptions, DownloadSource } from '../api/sources';
import { fileNameIn, isUrl } from '../repository/http/download-location';
import { checkOptions, invalid } from '../support/check-options';

const downloadKinds = { ...connectionKinds, kind: 'string', sha256: 'string' };

/** For messages: a user, a password and the query may all be secret. */
function shownUrl(written: string): string {
  return written.replace(/(:\/*).*@/s, '$1***@').replace(/\?.*/s, '');
}

function checkedUrl(what: string, written: string): string {
  const text = written.trim();
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // A password with a slash in it would be read as a port and a path, and be printed as such.
  const hasLoosePassword = /^\w+:\/\/[^/@]*:(?!\d+\/)[^/@]*\/.*@/.test(text) && !/^\w+:\/\/\[/.test(text);
  if (url && /^https?:$/.test(url.protocol) && !hasLoosePassword) return url.href;
  throw invalid(
    `'${shownUrl(text)}' in ${what} is not an http: or https: URL.`,
    "Correct it. A file on this machine is named by its path, and a user and password go in 'credentials'.",
  );
}

/** Takes a hash as sha256sum, PowerShell and GitHub show it. */
function checkedHash(what: string, written: string | undefined): string | undefined {
  if (written === undefined) return undefined;
  const hex = /^\s*(?:sha256[:=]\s*)?([\da-f]{64})(?:\s.*)?$/is.exec(written)?.[1];
  if (hex) return hex.toLowerCase();
  throw invalid(
    `'sha256' of ${what} is not 64 hexadecimal digits.`,
    'Give what sha256sum prints for the file, or leave it out: the run then prints the hash.',
  );
}

/** The options of a download, checked, and with its files named from the script's folder. */
function downloadOptionsOf<Options extends DownloadOptions>(
  what: string,
  options: Options,
  directory: string,
): Options {
  checkConnectionOptions(what, options);
  const file = (given: string): string => (given.includes('-----BEGIN ') ? given : resolve(directory, given));
  const { ca, clientCertificate: certificate } = options;
  const named = (object: object): object =>
    Object.fromEntries(
      Object.entries(object).map(([key, value]) => [key, key === 'passphrase' || !value ? value : file(value)]),
    );
  return {
    ...options,
    sha256: checkedHash(what, options.sha256),
    ca: ca && file(ca),
    clientCertificate: certificate && (typeof certificate === 'string' ? file(certificate) : named(certificate)),
  };
}

function localPath(written: string, directory: string): string | undefined {
  if (/^file:\/\/(?:localhost)?\//i.test(written)) return fileURLToPath(written);
  return isUrl(written) ? undefined : resolve(directory, written);
}

export function checkedPath(written: string, directory: string): string {
  const path = localPath(written, directory);
  if (path !== undefined) return path;
  throw invalid(
    `'from' holds the URL '${shownUrl(written)}', where a path belongs.`,
    'Write download(url, { sha256 }) for the file as it is, or archive(url, { sha256 }) for its entries.',
  );
}

export function checkedArchive(source: ArchiveSource, directory: string): ArchiveSource {
  checkOptions('archive()', source, { ...downloadKinds, path: 'string!', strip: 'number' });
  const path = localPath(source.path, directory) ?? checkedUrl('archive()', source.path);
  return { ...downloadOptionsOf('archive()', source, directory), path };
}

export function checkedDownload(source: DownloadSource, directory: string): DownloadSource {
  checkOptions('download()', source, { ...downloadKinds, url: 'string!', name: 'string' });
  const url = checkedUrl('download()', source.url);
  const name = source.name ?? fileNameIn(new URL(url));
  if (!/[/\\\0]|^\.{0,2}$/.test(name)) return { ...downloadOptionsOf('download()', source, directory), url };
  throw invalid(
    `The download ${shownUrl(url)} cannot be a file named ${JSON.stringify(name)}.`,
    "Give it a 'name', and the file set an 'into' for the directory.",
  );
}
