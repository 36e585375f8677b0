import { join } from 'node:path';
import type { Dependency, Descriptor } from '../../repository/descriptor';
import { StowlineError } from '../../support/error';
import { readIfPresent } from '../../support/files';
import { sha256 } from '../../support/hash';
import type { Served } from './running-release';
import type { ToolAge } from './tool-age';

export const manifestName = 'release.json';
export const starterPath = 'tool/start-release.js';
const format = 'stowline-release';
const version = 1;

/** `path` is relative to the release, with forward slashes. */
export type ReleaseEntry = { readonly path: string } & (
  | { readonly type: 'file'; readonly mode: number; readonly sha256: string }
  | { readonly type: 'link'; readonly target: string }
  /** All that is in a `sealed` directory gets deployed, so nothing else may be there. */
  | { readonly type: 'directory'; readonly mode: number; readonly sealed?: boolean }
);

export interface StoredDescriptor extends Omit<Descriptor, 'dependencies'> {
  readonly dependencies: readonly (Omit<Dependency, 'mapping'> & { mapping: [string, readonly string[]][] })[];
}

/** Its files are named as objects: the SHA-256, a dash, and a name that helps in messages. */
export interface FrozenModule {
  readonly descriptor: StoredDescriptor;
  readonly document?: string;
  /** By the artifact's key. */
  readonly artifacts: Readonly<Record<string, string>>;
}

/** What a release consists of. */
export interface Manifest extends ToolAge {
  /** The default for `--installation`; may begin with `~/`. */
  readonly installation: string;
  readonly config: string;
  /** Come before the command line's own. */
  readonly defaultArguments: readonly string[];
  /** Set where it was made for some only, and so may lack what others need. */
  readonly serves?: Served;
  /** It was made under a config with `trust`. */
  readonly isVerified?: boolean;
  /** From `org:name:selector` to the revision that it stands for. */
  readonly selectors: Readonly<Record<string, string>>;
  /** By `org:name:revision`. */
  readonly modules: Readonly<Record<string, FrozenModule>>;
  /** The object of each download, by its key. */
  readonly downloads?: Readonly<Record<string, string>>;
  /** Parents come before their children. */
  readonly entries: readonly ReleaseEntry[];
}

/** The others are the config's files. */
export function isTool({ path }: ReleaseEntry): boolean {
  return !path.startsWith('site');
}

export function digestOf(object: string): string {
  return object.slice(0, 64);
}

/** Those of the downloads too. */
export function moduleObjects({ modules, downloads = {} }: Manifest): string[] {
  const ofModules = Object.values(modules).flatMap(({ document, artifacts }) => [
    ...(document ? [document] : []),
    ...Object.values(artifacts),
  ]);
  return [...ofModules, ...Object.values(downloads)];
}

/** The name of everything whose bytes a release needs. */
export function objectsOf(manifest: Manifest): string[] {
  const files = manifest.entries.flatMap((entry) => (entry.type === 'file' ? [entry.sha256] : []));
  return [...new Set([...files, ...moduleObjects(manifest)])];
}

/** Equal releases have equal ids. */
export function idOf(manifest: Manifest): string {
  return sha256(JSON.stringify(manifest));
}

export function formatManifest(manifest: Manifest): string {
  return `${JSON.stringify({ format, version, id: idOf(manifest), release: manifest })}\n`;
}

export function releaseDamaged(path: string, cause: string): StowlineError {
  return new StowlineError({
    code: 'BUNDLE_DAMAGED',
    message: `The release is damaged: ${path} ${cause}.`,
    hint: 'Unpack the bundle again, into an empty folder. Nothing has been changed.',
  });
}

export function readManifest(directory: string): Manifest {
  const file = join(directory, manifestName);
  let stored: { format?: string; version?: number; id?: string; release?: Manifest } | undefined;
  try {
    stored = JSON.parse(String(readIfPresent(file)));
  } catch {
    throw releaseDamaged(file, 'is missing or cannot be read');
  }
  if (stored?.format === format && Number(stored.version) > version) {
    throw new StowlineError({
      code: 'BUNDLE_TOO_NEW',
      message: `${file} has format version ${stored.version}, and this Stowline reads up to version ${version}.`,
      hint: 'Run it with the Stowline that made it. Nothing has been changed.',
    });
  }
  if (stored?.release && idOf(stored.release) === stored.id) return stored.release;
  throw releaseDamaged(file, 'does not match its checksum');
}
