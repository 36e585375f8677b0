import type { ModuleId } from '../../api/modules';
import { type Descriptor, defaultDescriptor } from '../../repository/descriptor';
import { isSnapshot } from '../../repository/revisions';
import { settle } from '../../resolve/settle';
import { invalid } from '../../support/check-options';
import { suggest } from '../../support/suggest';
import { checkTexts } from '../checks';
import type { ReleaseDefinition } from '../definitions/publication';
import { formatDescriptor } from '../release/format-descriptor';
import type { Release, ReleaseFile } from '../release/release';
import { packArtifact } from './pack-artifact';
import { packScript } from './pack-script';
import type { Packing } from './packing';

export const releaseKinds = {
  status: 'string',
  artifacts: 'array',
  script: 'string|boolean',
  scriptFiles: 'array',
  extraAttributes: 'object',
};

const statuses = ['integration', 'milestone', 'release'];
/** Ivy reads an extra attribute as a token of its patterns, where these have a meaning. */
const reservedNames = /^(?:organi[sz]ation|module|revision|artifact|type|ext|conf|classifier|status|publication)$/;

/** The module's own artifacts and its script. */
export async function packFiles(definition: ReleaseDefinition, id: ModuleId, packing: Packing): Promise<ReleaseFile[]> {
  checkTexts("'scriptFiles'", definition.scriptFiles);
  const artifacts = (definition.artifacts ?? []).map(async (artifact) => [await packArtifact(artifact, id, packing)]);
  return (await settle([...artifacts, packScript('script', definition, id, packing)])).flat();
}

/** `files` are in the conf `default` unless they say otherwise. */
export function releaseOf(
  id: ModuleId,
  { status = isSnapshot(id.revision) ? 'integration' : 'release', extraAttributes: extra = {} }: ReleaseDefinition,
  files: readonly (ReleaseFile & { readonly confs?: readonly string[] })[],
  parts: Partial<Descriptor>,
): Release {
  if (!statuses.includes(status)) throw invalid(`'${status}' is not a status.`, suggest(status, statuses));
  for (const [name, value] of Object.entries(extra)) {
    if (!/^[a-z_][\w.-]*$/i.test(name) || reservedNames.test(name)) {
      throw invalid(`'${name}' cannot be an extra attribute.`, "Choose an XML name that is not one of Ivy's own.");
    }
    if (typeof value !== 'string') throw invalid(`The extra attribute '${name}' is not a string.`, 'Put it in quotes.');
  }
  const artifacts = files.map(({ artifact, confs = ['default'] }) => ({ artifact, confs }));
  const descriptor = formatDescriptor({ ...defaultDescriptor(id, 'ivy'), status, extra, artifacts, ...parts });
  return { id, extra, files, descriptor };
}
