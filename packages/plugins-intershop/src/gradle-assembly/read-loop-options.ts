import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { AssemblySources } from 'stowline';
import {
  type AssemblyBuildOptions,
  type BaseDump,
  type ComponentSet,
  gradleUserProperties,
  type Properties,
} from '../developer-loop/options';
import { unsupported } from '../groovy';
import { GradleBuild } from './gradle-build';

/** In Gradle, each of these properties is only the default of its option. */
const defaults: Partial<Record<keyof AssemblyBuildOptions, RegExp>> = {
  serverDirectory: /^serverDirectory$/,
  javadocDirectory: /^javadocDirectory$/,
  environmentProperties: /^buildEnvironmentProperties$/,
  releaseWithDump: /^releaseWithDump$/,
  sourceDirectories: /^sourceDirectories$/,
  sourceCartridges: /^sourceCartridges(\.|$)/,
};

function withRevision<Dump extends BaseDump>(dump: Dump | undefined, sources: AssemblySources): Dump | undefined {
  const keys = [dump?.importFrom?.replace(':', '.') ?? '', dump?.importFrom ?? ''];
  const [revision] = [sources.versions, sources.versionFilters].flatMap((all) =>
    keys.flatMap((key) => all?.[key] ?? []),
  );
  return dump && revision ? { ...dump, importFrom: `${dump.importFrom}:${revision.trim()}` } : dump;
}

/** What a `build.gradle` says to the developer loop, and the properties of its project. */
export function readLoopOptions(
  file: string,
  given: Properties,
): { options: AssemblyBuildOptions; properties: Properties } {
  const build = new GradleBuild({ file, properties: given }).run();
  const { project } = build;
  const sources = build.sources();
  const set = build.within(() => ({ assembly: project.module, ...project.assemblyBuild.toOptions() }));
  const overruled = Object.entries(defaults).flatMap(([option, pattern]) => (option in set ? pattern : []));
  const environmentProperties = join(project.directory, 'environment.properties');
  return {
    options: {
      assemblyDirectory: project.directory,
      buildDirectory: project.buildDirectory.absolute,
      repositories: sources.repositories,
      propertiesFile: gradleUserProperties(),
      ...(existsSync(environmentProperties) && { environmentProperties }),
      ...(project.plugins.has('set') && { componentSets: [project.directory] }),
      ...set,
      dbinit: withRevision(set.dbinit, sources),
      dbmigrate: withRevision(set.dbmigrate, sources),
    },
    properties: Object.fromEntries(
      Object.entries(project.textProperties()).filter(([name]) => !overruled.some((pattern) => pattern.test(name))),
    ),
  };
}

export function readGradleSet(file: string, properties: Properties): ComponentSet {
  const build = new GradleBuild({ file, properties }).run();
  const { project } = build;
  const noVersion = (): never => {
    throw unsupported(`${project.module} has no version that Stowline can work out.`, 'Pass -P version=….');
  };
  return build.within(() => ({
    org: project.module.split(':')[0] ?? '',
    name: project.name,
    revision: () => project.revision ?? build.within(noVersion),
    directory: project.directory,
    members: build.subprojects().map(({ name }) => name),
  }));
}
