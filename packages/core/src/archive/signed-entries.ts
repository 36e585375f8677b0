import type { ZipRecord } from './zip-in-memory';

const manifestName = 'META-INF/MANIFEST.MF';
const signatureFile = /^META-INF\/(?:[^/]+\.(?:SF|RSA|DSA|EC)|SIG-[^/]+)$/i;

/** Tells the entries that a jar's signature covers: those with a digest in the manifest, and the signature's own. */
export function signedEntries(
  records: readonly ZipRecord[],
  read: (record: ZipRecord) => Buffer,
): (name: string) => boolean {
  const manifest = records.find(({ name }) => name.toUpperCase() === manifestName);
  if (!manifest || !records.some(({ name }) => signatureFile.test(name) && /\.SF$/i.test(name))) return () => false;
  // A line is continued after 72 bytes, even within a character.
  const joined = read(manifest).toString('latin1').replace(/\r\n?/g, '\n').replaceAll('\n ', '');
  const sections = Buffer.from(joined, 'latin1').toString().split('\n\n');
  const names = new Set(
    sections.filter((one) => /^[\w-]+-Digest: /im.test(one)).map((one) => /^Name: (.*)/im.exec(one)?.[1]),
  );
  return (name) => names.has(name) || name === manifest.name || signatureFile.test(name);
}
