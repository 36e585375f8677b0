import type { Artifact, ModuleId } from '../../api/modules';
import type { FileDigests } from '../../repository/file-digests';
import { artifactKey, formatId } from '../../repository/module-id';
import type { PublishedModule } from '../../repository/module-source';
import type { ModuleChain } from '../../resolve/module-chain';
import { StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { childOf } from '../../support/paths';
import { digestOf, type Manifest, releaseDamaged } from './manifest';

function notInRelease(subject: string, hint: string): StowlineError {
  return new StowlineError({ code: 'NOT_IN_RELEASE', message: `${subject} is not in this release.`, hint });
}

/** Gives the file of an object, once it has matched its checksum. */
export function objectVerifier(objects: string, digests: FileDigests): (object: string) => string {
  return (object) => {
    const file = childOf(objects, object);
    const stats = statIfPresent(file);
    if (!stats) throw releaseDamaged(file, 'is missing');
    if (digests.of(file, 'sha256', stats) !== digestOf(object))
      throw releaseDamaged(file, 'does not match its checksum');
    return file;
  };
}

/** Stands in for the repositories, and answers from a release alone. */
export function frozenModules({ selectors, modules }: Manifest, objects: string, digests: FileDigests): ModuleChain {
  const verified = objectVerifier(objects, digests);
  const find = async (asked: ModuleId): Promise<PublishedModule> => {
    const id = formatId({ ...asked, revision: selectors[formatId(asked)] ?? asked.revision });
    const frozen = modules[id];
    if (!frozen)
      throw notInRelease(id, 'Make the bundle again, with the -P, --host-type and --environment of this run.');
    const { descriptor, document, artifacts } = frozen;
    const fetch = async (artifact: Artifact): Promise<string> => {
      const object = artifacts[artifactKey(artifact)];
      if (object) return verified(object);
      const hint = "Make a bundle for this host type, or for a rollout set 'fleet.sendAllArtifacts'.";
      throw notInRelease(`The artifact ${artifactKey(artifact)} of ${id}`, hint);
    };
    const dependencies = descriptor.dependencies.map((entry) => ({ ...entry, mapping: new Map(entry.mapping) }));
    return {
      descriptor: { ...descriptor, dependencies },
      repository: 'the release',
      documents: document ? [{ path: document, origin: id, file: verified(document), sha256: digestOf(document) }] : [],
      pathOf: artifactKey,
      fetch,
    };
  };
  return {
    find,
    digests,
    isRemote: false,
    isOffline: false,
    placesOf: () => [],
    revisionsOf: async () => [],
    close: async () => digests.save(),
  };
}
