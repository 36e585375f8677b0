import { basename, dirname, posix, resolve } from 'node:path';
import type { Artifact, ModuleId } from '../../api/modules';
import { compileSelection } from '../../formats/selection';
import { checkOptions, invalid } from '../../support/check-options';
import { StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { slashName } from '../../support/paths';
import { checkName } from '../checks';
import type { ArtifactDefinition } from '../definitions/publication';
import type { ReleaseFile } from '../release/release';
import { listFolder } from './list-folder';
import { type Packing, packZip } from './packing';

const patterns = 'string|function|array';
const kinds = {
  type: 'string!',
  from: 'string!',
  name: 'string',
  ext: 'string',
  classifier: 'string',
  into: 'string',
  include: patterns,
  exclude: patterns,
};

export function checkedArtifact({ name, type, ext, classifier }: Omit<Artifact, 'extra'>): Artifact {
  checkName('the name of an artifact', name);
  checkName('the type of an artifact', type);
  checkName(`the extension of the artifact '${name}'`, ext);
  if (classifier === undefined) return { name, type, ext, extra: {} };
  return { name, type, ext, classifier: checkName('a classifier', classifier), extra: { classifier } };
}

async function packFolder(folder: string, definition: ArtifactDefinition, packing: Packing): Promise<string> {
  const { include, exclude, into = '' } = definition;
  const isSelected = compileSelection({ include, exclude });
  const entries = listFolder(folder, (path) => path === packing.repository || path === packing.file)
    .filter(({ name }) => isSelected(slashName(name)))
    .map((entry) => ({ ...entry, name: posix.join(into, entry.name) }));
  if (entries.length > 0) return packZip(entries, packing);
  throw new StowlineError({
    code: 'EMPTY_ARTIFACT',
    message: `Nothing in ${folder} goes into the '${definition.type}' artifact, so an upgrade would remove its files.`,
    hint: "Build the folder first, check 'include' and 'exclude', or drop the artifact.",
  });
}

export async function packArtifact(
  definition: ArtifactDefinition,
  id: ModuleId,
  packing: Packing,
): Promise<ReleaseFile> {
  checkOptions('An artifact', definition, kinds);
  const { type, classifier } = definition;
  const source = resolve(dirname(packing.file), definition.from);
  const stats = statIfPresent(source);
  if (stats?.isDirectory()) {
    const isJar = type === 'jar';
    // The type is in the name because the default layout has no other place for it.
    const { name = isJar ? id.name : `${id.name}-${type}`, ext = isJar ? 'jar' : 'zip' } = definition;
    const artifact = checkedArtifact({ name, type, ext, classifier });
    return { artifact, file: await packFolder(source, definition, packing) };
  }
  if (!stats?.isFile()) {
    const message = `The source ${source} of the '${type}' artifact does not exist.`;
    throw new StowlineError({ code: 'SOURCE_NOT_FOUND', message, hint: 'Build it first, or check the path.' });
  }
  if (definition.into ?? definition.include ?? definition.exclude) {
    throw invalid(`${source} is a file, which is published as it is.`, "Drop 'into', 'include' and 'exclude'.");
  }
  const [, stem = basename(source), extension = type] = /^(.+?)\.((?:tar\.)?[^.]+)$/.exec(basename(source)) ?? [];
  const { name = stem, ext = extension } = definition;
  return { artifact: checkedArtifact({ name, type, ext, classifier }), file: source };
}
