import type { Artifact, ModuleId } from '../../api/modules';
import { errorMessage, StowlineError } from '../../support/error';

export const manifestName = 'stowline-export.json';
const version = 1;

export interface ExportedFile {
  /** Within the zip. */
  readonly path: string;
  readonly sha256: string;
}

export interface ExportedModule extends ModuleId {
  readonly extra: Readonly<Record<string, string>>;
  readonly descriptor: ExportedFile;
  readonly artifacts: readonly (ExportedFile & { readonly artifact: Artifact })[];
  readonly signed?: { readonly statement: ExportedFile; readonly signature: ExportedFile };
}

export function invalidExport(zip: string, cause: string): StowlineError {
  return new StowlineError({
    code: 'INVALID_EXPORT',
    message: `${zip} cannot be imported: ${cause}`,
    hint: "Copy it again, or make it anew with 'deploy export'. Nothing was imported.",
  });
}

export function formatManifest(modules: readonly ExportedModule[]): Buffer {
  return Buffer.from(`${JSON.stringify({ version, modules }, undefined, 2)}\n`);
}

function hasTexts(value: unknown, keys?: readonly string[]): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return (keys ?? Object.keys(value)).every((key) => typeof Reflect.get(value, key) === 'string');
}

function isArtifact(value: unknown): boolean {
  return (
    hasTexts(value, ['name', 'type', 'ext']) && hasTexts(value.extra) && typeof (value.classifier ?? '') === 'string'
  );
}

function isModule(value: unknown): value is ExportedModule {
  const fileKeys = ['path', 'sha256'];
  return (
    hasTexts(value, ['org', 'name', 'revision']) &&
    hasTexts(value.extra) &&
    hasTexts(value.descriptor, fileKeys) &&
    (value.signed === undefined ||
      (hasTexts(value.signed, []) &&
        hasTexts(value.signed.statement, fileKeys) &&
        hasTexts(value.signed.signature, fileKeys))) &&
    Array.isArray(value.artifacts) &&
    value.artifacts.every((entry) => hasTexts(entry, fileKeys) && isArtifact(entry.artifact))
  );
}

export function parseManifest(bytes: Buffer, zip: string): ExportedModule[] {
  let stored: { version?: unknown; modules?: unknown } | null;
  try {
    stored = JSON.parse(bytes.toString());
  } catch (error) {
    throw invalidExport(zip, `its ${manifestName} is not JSON: ${errorMessage(error)}`);
  }
  if (typeof stored?.version === 'number' && stored.version > version) {
    const message = `${zip} has version ${stored.version}; this Stowline reads version ${version}.`;
    throw new StowlineError({ code: 'EXPORT_TOO_NEW', message, hint: 'Upgrade Stowline.' });
  }
  if (stored?.version === version && Array.isArray(stored.modules) && stored.modules.every(isModule))
    return stored.modules;
  throw invalidExport(zip, `its ${manifestName} is malformed.`);
}
