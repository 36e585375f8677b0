import { chmodSync, constants, copyFileSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatManifest, type Manifest, manifestName } from './manifest';

/** Where an object's bytes are: a file, or the bytes themselves. */
export type ObjectSource = string | Buffer;

export function copyObject(source: ObjectSource, path: string, mode: number): void {
  if (typeof source === 'string') copyFileSync(source, path, constants.COPYFILE_FICLONE);
  else writeFileSync(path, source);
  chmodSync(path, mode);
}

/** Writes a release into an empty folder, all but its modules' objects. */
export function assembleRelease(manifest: Manifest, directory: string, sourceOf: (name: string) => ObjectSource): void {
  for (const entry of manifest.entries) {
    const path = join(directory, entry.path);
    if (entry.type === 'directory') mkdirSync(path, { mode: 0o700 });
    else if (entry.type === 'link') symlinkSync(entry.target, path);
    else copyObject(sourceOf(entry.sha256), path, entry.mode);
  }
  // Last, as a directory may be read-only.
  for (const entry of manifest.entries.toReversed())
    if (entry.type === 'directory') chmodSync(join(directory, entry.path), entry.mode);
  writeFileSync(join(directory, manifestName), formatManifest(manifest));
  chmodSync(join(directory, manifestName), 0o644);
}
