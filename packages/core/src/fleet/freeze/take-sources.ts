import { basename, dirname } from 'node:path';
import type { LoadedConfig } from '../../config/load-config';
import { compileSelection } from '../../formats/selection';
import type { FileSetSpec } from '../../model/declarations';
import type { ProjectGraph } from '../../model/project-node';
import { settle } from '../../resolve/settle';
import { isGroovy, loadedGroovy } from '../../scripts/groovy-support';
import { StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { childOf, isWindows, isWithin, slashPathFrom } from '../../support/paths';
import { warnOfLostExecuteBits } from '../../support/portable-modes';
import { fetchSource, isRemoteSource } from '../../tasks/list-sources';
import type { SiteFiles } from './site-files';
import { literalsIn, type ScriptTaker } from './take-scripts';

/** By now every path is absolute, so the scripts' texts must tell which were written that way. */
function belongsToHost(path: string, configDirectory: string, scripts: ScriptTaker): boolean {
  if (isWithin(configDirectory, path)) return false;
  if ([...scripts.texts.keys()].some((script) => isWithin(dirname(script), path))) return false;
  let common = configDirectory;
  while (!isWithin(common, path) && dirname(common) !== common) common = dirname(common);
  const spelledOut = [...scripts.texts.values()]
    .flatMap(literalsIn)
    .some((text) => text.startsWith('/') && isWithin(text, path) && !isWithin(text, configDirectory));
  return spelledOut || !statIfPresent(path) || (dirname(common) === common && dirname(configDirectory) !== common);
}

/** The files from folders whose mode neither their file set nor a permission gives. */
function withoutStatedMode(projects: ProjectGraph['projects'], files: SiteFiles): Set<string> {
  const declarations = [...projects.values()].map((project) => project.declarations);
  const permissions = declarations
    .flatMap(({ permissions }) => permissions.all)
    .filter(({ mode }) => mode !== undefined);
  const found = new Set<string>();
  for (const { sources, into, mode } of declarations.flatMap(({ files }) => files.all)) {
    for (const source of mode === undefined ? sources.filter((one) => typeof one === 'string') : []) {
      for (const [file, { type }] of files.entries) {
        if (type !== 'file' || !isWithin(source, file)) continue;
        const deployed = childOf(into, slashPathFrom(source, file) || basename(file));
        if (!permissions.some(({ path }) => isWithin(path, deployed))) found.add(file);
      }
    }
  }
  return found;
}

interface Takers {
  readonly files: SiteFiles;
  readonly scripts: ScriptTaker;
  readonly cacheDirectory: string;
}

function isMadeOnHost(path: string, config: LoadedConfig, cacheDirectory: string): boolean {
  const folders = [cacheDirectory, config.site.stateDirectory, config.localDirectory, config.shareDirectory];
  return folders.some((folder) => isWithin(folder, path));
}

/** Groovy has no static imports: what it needs is what it has read while it ran. */
export async function takeGroovyFiles(config: LoadedConfig, { files, scripts, cacheDirectory }: Takers): Promise<void> {
  for (const path of loadedGroovy()?.homeFilesRead() ?? []) scripts.absolute.add(path);
  for (const path of loadedGroovy()?.filesRead() ?? []) {
    if (isMadeOnHost(path, config, cacheDirectory)) continue;
    if (belongsToHost(path, config.site.configDirectory, scripts)) scripts.absolute.add(path);
    else if (isGroovy(path) || basename(path) === 'gradle.properties') await scripts.take(path);
    else files.add(path);
  }
}

/** Takes the local sources of all file sets, and fetches the artifacts that they deploy. */
export async function takeSources(
  { projects, config }: ProjectGraph,
  { files, scripts, cacheDirectory }: Takers,
): Promise<void> {
  const context = { projects, cacheDirectory, limits: config.limits, ownDirectories: [] };
  const takePath = (path: string, options: FileSetSpec['options'], location: string | undefined): void => {
    if (isMadeOnHost(path, config, cacheDirectory)) return;
    if (belongsToHost(path, config.site.configDirectory, scripts)) return void scripts.absolute.add(path);
    if (!statIfPresent(path)) {
      const hint = 'Check the path: it is relative to the script that names it.';
      const message = `The source ${path} does not exist.`;
      throw new StowlineError({ code: 'SOURCE_NOT_FOUND', message, hint, location });
    }
    const isSelected = compileSelection({ include: options.include, exclude: options.exclude });
    const sealed = !isWithin(path, config.site.configDirectory);
    files.add(path, { followLinks: options.followLinks, isSelected, sealed });
  };
  const fileSets = [...projects.values()].flatMap((project) => project.declarations.files.all);
  await settle(
    fileSets.map(async ({ sources, options, declared }) => {
      for (const source of sources) {
        if (typeof source === 'string') takePath(source, options, declared());
        else if (source.kind === 'archive' && !isRemoteSource(source)) takePath(source.path, {}, declared());
        else await fetchSource(source, context);
      }
      // Generated content may fetch artifacts too. If it fails, it is for the host to say so.
      for (const content of Object.values(options.content ?? {}))
        if (typeof content === 'function')
          await Promise.resolve()
            .then(content)
            .catch(() => {});
    }),
  );
  if (isWindows) warnOfLostExecuteBits(withoutStatedMode(projects, files), config.site.reporter);
}
