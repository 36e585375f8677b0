import { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { readIfPresent, statIfPresent } from '../support/files';

export interface LocatedPackage {
  readonly file: string;
  /** Its `package.json` depends on Stowline, or its entry is TypeScript. */
  readonly isPlugin: boolean;
}

type Manifest = Partial<Record<'dependencies' | 'peerDependencies', Record<string, string>>> & { name?: string };

function dependsOnStowline(directory: string): boolean {
  const bytes = readIfPresent(join(directory, 'package.json'));
  const manifest: Manifest = bytes ? JSON.parse(bytes.toString()) : {};
  if (manifest.name) return Boolean(manifest.peerDependencies?.stowline ?? manifest.dependencies?.stowline);
  return dirname(directory) !== directory && dependsOnStowline(dirname(directory));
}

async function entryOf(specifier: string, importer: string): Promise<string | undefined> {
  try {
    return createRequire(importer).resolve(specifier);
  } catch {
    // A package may offer its entry to `import` alone.
    const { resolve } = await import('import-meta-resolve');
    try {
      return fileURLToPath(resolve(specifier, pathToFileURL(importer).href));
    } catch {
      return undefined;
    }
  }
}

export async function locatePackage(specifier: string, importer: string): Promise<LocatedPackage | undefined> {
  if (isBuiltin(specifier)) return { file: specifier, isPlugin: false };
  const file = await entryOf(specifier, importer);
  if (!file || !statIfPresent(file)) return undefined;
  return { file, isPlugin: /\.[cm]?ts$/.test(file) || dependsOnStowline(dirname(file)) };
}
