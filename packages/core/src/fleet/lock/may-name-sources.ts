import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { LoadedConfig } from '../../config/load-config';
import { isModuleNotation } from '../../model/configure';
import type { FetchedModule } from '../../resolve/resolve-everything';
import { scriptName } from '../../scripts/unpack-script';
import { statIfPresent } from '../../support/files';
import { searchableText } from '../../support/secrets/registry';

const plainImport = /\bimport\s*(?:type\s*)?\{[^{}]*\}\s*from\s*['"](?:stowline|node:)[^'"]*['"]/g;

/** Errs towards yes: a script that imports code of its own may do anything. */
function mayFetch(file: string): boolean {
  if (!statIfPresent(file)?.isFile()) return false;
  const text = searchableText(readFileSync(file));
  const code = text.replace(plainImport, (line) => (/\bas\b/.test(line) ? line : ''));
  return text.startsWith('PK\x03\x04') || /\b(?:archive|download|classpath|import|require)\b|\bfrom\s*['"]/.test(code);
}

/** Whether any script could name a download or a classpath. Where none can, locking runs none. */
export function mayNameSources(configs: readonly LoadedConfig[], components: readonly FetchedModule[]): boolean {
  const local = configs.flatMap(({ file, values, site }) => {
    const folders = Object.values(values.components ?? {}).filter((value) => !isModuleNotation(value));
    const named = [...folders, ...Object.values(values.scripts ?? {})].map((path) =>
      resolve(site.configDirectory, path),
    );
    return [file, ...named, ...named.map((folder) => resolve(folder, scriptName))];
  });
  const published = components
    .flatMap(({ artifacts }) => artifacts)
    .filter(({ artifact }) => /^deploy-(?:settings-)?ts$/.test(artifact.type));
  return [...new Set([...local, ...published.map(({ file }) => file)])].some(mayFetch);
}
