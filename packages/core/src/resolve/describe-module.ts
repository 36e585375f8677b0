import type { Artifact, Assembly, Module, ModuleId } from '../api/modules';
import { mappedConfs, withExtended } from '../repository/confs';
import type { Descriptor } from '../repository/descriptor';
import { artifactKey, moduleKey } from '../repository/module-id';
import { declarationsOf } from './host-types';

export function idOf({ org, name, revision }: ModuleId): ModuleId {
  return { org, name, revision };
}

export function allArtifacts(descriptor: Descriptor): Artifact[] {
  return [...new Map(descriptor.artifacts.map(({ artifact }) => [artifactKey(artifact), artifact])).values()];
}

/** A descriptor as scripts see it. */
export function describeModule(descriptor: Descriptor, artifacts: readonly Artifact[]): Module {
  const { id, confs, extra, extraInfo, format } = descriptor;
  const dependencies = descriptor.dependencies.map((dependency) => ({
    ...idOf(dependency),
    confs: confs.map(({ name }) => name).filter((conf) => mappedConfs(dependency.mapping, conf).length > 0),
  }));
  return { ...idOf(id), artifacts, dependencies, extra, extraInfo, format };
}

/** `resolved` gives the revisions of the members that are deployed; the others keep theirs as declared. */
export function describeAssembly(descriptor: Descriptor, resolved: readonly ModuleId[]): Assembly {
  const module = describeModule(descriptor, allArtifacts(descriptor));
  return {
    ...module,
    ...declarationsOf(descriptor),
    membersOf(...confs) {
      const asked = withExtended(descriptor, confs);
      const byKey = new Map(resolved.map((id) => [moduleKey(id), id]));
      const members = module.dependencies.filter((member) => member.confs.some((conf) => asked.has(conf)));
      return [...new Map(members.map((id) => [moduleKey(id), idOf(byKey.get(moduleKey(id)) ?? id)])).values()];
    },
  };
}
