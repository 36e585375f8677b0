import { dirname, join, resolve } from 'node:path';
import { compileSelection } from '../../formats/selection';
import { StowlineError, throwProblems } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { isWithin } from '../../support/paths';
import type { ReleaseDefinition } from '../definitions/publication';
import type { ReleaseFile } from '../release/release';
import { type Packing, packZip } from './packing';
import { ScriptBundle } from './script-bundle';

export const scriptKinds = {
  script: { name: 'deploy', type: 'deploy-ts', file: 'deploy.config.ts' },
  settingsScript: { name: 'deploy-settings', type: 'deploy-settings-ts', file: 'deploy-settings.ts' },
} as const;

type ScriptDefinition = ReleaseDefinition & { readonly settingsScript?: string | false };

function addListedFiles(bundle: ScriptBundle, patterns: readonly string[], { file }: Packing): void {
  const entries = bundle.listOwnFolder().filter((entry) => !('directory' in entry));
  for (const pattern of patterns) {
    const isSelected = compileSelection({ include: pattern.replace(/^\.\//, '') });
    const selected = entries.filter(({ name }) => isSelected(name));
    bundle.addEntries(selected, file);
    if (selected.length > 0) continue;
    const message = `'${pattern}' in 'scriptFiles' matches no file in ${bundle.folder}.`;
    bundle.problems.push({ code: 'SOURCE_NOT_FOUND', message, hint: "For a folder, write 'name/**'." });
  }
}

/** A computed path may lead to any file, so its author has to say which of those that stay behind are needed. */
function checkLeftovers(bundle: ScriptBundle, { artifacts = [] }: ScriptDefinition, { file }: Packing): void {
  const [location] = bundle.computed;
  if (!location) return;
  const used = [...artifacts.map(({ from }) => String(from)), ...Object.values(scriptKinds).map((kind) => kind.file)];
  const isUsed = (path: string): boolean => used.some((from) => isWithin(resolve(dirname(file), from), path));
  const left = bundle
    .listOwnFolder()
    .filter(
      (entry) => !('directory' in entry || bundle.entries.has(entry.name) || isUsed(join(bundle.folder, entry.name))),
    )
    .map(({ name }) => name);
  if (left.length === 0) return;
  bundle.problems.push({
    code: 'SCRIPT_NOT_PORTABLE',
    message: `The script computes a path, so it may need files that would stay behind: ${left.slice(0, 5).join(', ')}${left.length > 5 ? ', …' : ''}.`,
    hint: `Name those that it needs in 'scriptFiles' of ${file}, or say scriptFiles: [] for none.`,
    location,
  });
}

/** One `.ts` file, or a zip of the script with what it imports and reads. None where the module has no such script. */
export async function packScript(
  key: keyof typeof scriptKinds,
  definition: ScriptDefinition,
  packing: Packing,
): Promise<ReleaseFile[]> {
  const { name, type, file: usual } = scriptKinds[key];
  const chosen = definition[key];
  if (chosen === false) return [];
  const file = resolve(dirname(packing.file), typeof chosen === 'string' ? chosen : usual);
  if (!statIfPresent(file)?.isFile()) {
    if (chosen === undefined) return [];
    throw new StowlineError({ code: 'SCRIPT_NOT_FOUND', message: `${file} does not exist.`, hint: `Check '${key}'.` });
  }
  const bundle = new ScriptBundle(file, packing);
  await bundle.addScript(file);
  if (definition.scriptFiles) addListedFiles(bundle, definition.scriptFiles, packing);
  else checkLeftovers(bundle, definition, packing);
  throwProblems(bundle.problems);
  // A lone file would find its neighbours in the repository beside it.
  const isAlone = bundle.entries.size === 1 && bundle.computed.length === 0;
  const artifact = { name, type, ext: isAlone ? 'ts' : 'zip', extra: {} };
  return [{ artifact, file: isAlone ? file : await packZip([...bundle.entries.values()], packing) }];
}
