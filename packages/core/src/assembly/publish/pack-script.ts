import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { ModuleId } from '../../api/modules';
import { compileSelection } from '../../formats/selection';
import { lineAt, readUserText } from '../../formats/text';
import { settle } from '../../resolve/settle';
import { StowlineError, throwProblems } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { isWithin, slashName } from '../../support/paths';
import type { ReleaseDefinition } from '../definitions/publication';
import type { ReleaseFile } from '../release/release';
import { type Packing, packZip } from './packing';
import { ScriptBundle } from './script-bundle';

const scriptKinds = {
  script: { name: 'deploy', type: 'deploy-ts', file: 'deploy.config.ts' },
  settingsScript: { name: 'deploy-settings', type: 'deploy-settings-ts', file: 'deploy-settings.ts' },
} as const;

/** Where Intershop's build looks for them: beside an assembly, and in a component's `deployment`. */
const groovyKinds = {
  script: { type: 'deploy-gradle', files: ['deploy.gradle', 'deployment/deploy.gradle'] },
  settingsScript: { type: 'deploy-settings-gradle', files: ['deploy-settings.gradle'] },
} as const;

type ScriptKey = keyof typeof scriptKinds;

/** For the type of a script in either language, that of the TypeScript one. */
export function scriptSlotOf(type: string): string | undefined {
  const keys = Object.keys(scriptKinds) as ScriptKey[];
  const key = keys.find((known) => type === scriptKinds[known].type || type === groovyKinds[known].type);
  return key && scriptKinds[key].type;
}

type ScriptDefinition = ReleaseDefinition & { readonly settingsScript?: string | false };

function addListedFiles(bundle: ScriptBundle, patterns: readonly string[], { file }: Packing): void {
  const entries = bundle.listOwnFolder().filter((entry) => !('directory' in entry));
  for (const pattern of patterns) {
    const isSelected = compileSelection({ include: pattern.replace(/^\.\//, '') });
    const selected = entries.filter(({ name }) => isSelected(slashName(name)));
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
  const used = [
    ...artifacts.map(({ from }) => String(from)),
    ...Object.values(scriptKinds).map((kind) => kind.file),
    ...Object.values(groovyKinds).flatMap((kind) => kind.files),
  ];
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

/** One `.ts` file, or a zip of the script with what it imports and reads. */
async function packTypeScript(
  key: ScriptKey,
  file: string,
  definition: ScriptDefinition,
  packing: Packing,
): Promise<ReleaseFile> {
  const { name, type } = scriptKinds[key];
  const bundle = new ScriptBundle(file, packing);
  await bundle.addScript(file);
  if (definition.scriptFiles) addListedFiles(bundle, definition.scriptFiles, packing);
  else checkLeftovers(bundle, definition, packing);
  throwProblems(bundle.problems);
  // A lone file would find its neighbours in the repository beside it.
  const isAlone = bundle.entries.size === 1 && bundle.computed.length === 0;
  const artifact = { name, type, ext: isAlone ? 'ts' : 'zip', extra: {} };
  return { artifact, file: isAlone ? file : await packZip([...bundle.entries.values()], packing) };
}

/** As it is, and under the names that Intershop's build gives it, so that Gradle can deploy it too. */
function packGroovy(key: ScriptKey, file: string, id: ModuleId, { context }: Packing): ReleaseFile {
  const text = readUserText(readFileSync(file), file);
  for (const { 1: path = '', index } of text.matchAll(/^[ \t]*apply[ \t(]+from:\s*(?:file\()?['"]([^'"$:]+)['"]/gm)) {
    if (isAbsolute(path)) continue;
    context.reporter.warn(`${file}:${lineAt(text, index)} applies ${path}, which is not published with it.`);
  }
  const name = key === 'script' ? id.name : scriptKinds[key].name;
  return { artifact: { name, type: groovyKinds[key].type, ext: 'gradle', extra: {} }, file };
}

/** The developer loop's config has the name of a script, and may lie beside the assembly that it builds. */
function isUsualScript(file: string): boolean {
  return (
    statIfPresent(file)?.isFile() === true && !/\b(define|gradle)AssemblyBuild\(/.test(readFileSync(file, 'latin1'))
  );
}

/** The script that the definition names, else those that lie beside it: perhaps none, or one in each language. */
export async function packScript(
  key: ScriptKey,
  definition: ScriptDefinition,
  id: ModuleId,
  packing: Packing,
): Promise<ReleaseFile[]> {
  const chosen = definition[key];
  if (chosen === false) return [];
  const at = (path: string): string => resolve(dirname(packing.file), path);
  const named = chosen === undefined ? undefined : at(typeof chosen === 'string' ? chosen : scriptKinds[key].file);
  if (named && !statIfPresent(named)?.isFile()) {
    throw new StowlineError({ code: 'SCRIPT_NOT_FOUND', message: `${named} does not exist.`, hint: `Check '${key}'.` });
  }
  const usual = [[scriptKinds[key].file], groovyKinds[key].files];
  const files = named ? [named] : usual.flatMap((paths) => paths.map(at).find(isUsualScript) ?? []);
  return settle(
    files.map(async (file) =>
      /\.gradle$/i.test(file) ? packGroovy(key, file, id, packing) : packTypeScript(key, file, definition, packing),
    ),
  );
}
