import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import type { Artifact, DeploymentConfig, FilterValue, Repository } from 'stowline';
import { anything, group, listOf, mapOf, matching, mustBe, scalar, text, word } from '../support/checks';
import { throwProblems } from '../support/throw-problems';

/** A dump to start from: a file, or the `dump` artifact of an assembly given as `org:name:revision`, or as `org:name` with a version property. */
export interface BaseDump {
  /** A dump file to start from. */
  readonly importFile?: string;
  /** The assembly whose dump to start from. */
  readonly importFrom?: string;
  /** Picks the artifact of `importFrom`, in place of the type `dump`. */
  readonly artifactFilter?: (artifact: Artifact) => boolean;
}

/** How the deployed server's tools are called. Commands run in `<local>/tools/misc`. */
export interface ServerTools {
  /** Read by bash before each command. Relative to the local directory. */
  readonly environmentScript: string;
  /** The command that empties the database. */
  readonly cleanDatabase: readonly string[];
  /** These two get `${DUMP_FILE}`. */
  readonly importDump: readonly string[];
  /** The command that writes the database to `${DUMP_FILE}`. */
  readonly exportDump: readonly string[];
  /** The command that runs DBInit. */
  readonly dbinit: readonly string[];
  /** Follows `dbinit` when there are `initCartridges`, which it gets with commas as `${CARTRIDGES}`. */
  readonly partialDbinit: readonly string[];
  /** The command that runs DBMigrate. */
  readonly dbmigrate: readonly string[];
  /** These two are relative to the share. */
  readonly logDirectory: string;
  /** Where the branding is, beneath the share. */
  readonly brandingDirectory: string | readonly string[];
  /** Ant patterns beneath the local directory, for the scripts whose `-Xdebug` lines get each debug port. */
  readonly appserverScripts?: readonly string[];
  /** The scripts in which `dbToolDebugPort` is opened. */
  readonly dbToolScripts?: readonly string[];
  /** The scripts in which `testrunnerDebugPort` is opened. */
  readonly testrunnerScripts?: readonly string[];
  /** The whole `encryption.properties` of a server whose dump others are to read. */
  readonly plainEncryption: Readonly<Record<string, FilterValue>>;
}

export interface AssemblyBuildOptions {
  /** Its `org:name`. Needed unless a `build.gradle` says it. */
  readonly assembly?: string;
  /** The folder of its `assembly.config.ts` or `build.gradle`. Default: `assembly`, or the config's own if that has the `build.gradle`. */
  readonly assemblyDirectory?: string;
  /** Where its members and its earlier releases are. Needed unless a `build.gradle` or an init script names them. */
  readonly repositories?: readonly Repository[];
  /** Default: `build`. */
  readonly buildDirectory?: string;
  /** Default: `<buildDirectory>/server`. */
  readonly serverDirectory?: string;
  /** Default: `environment.properties`. */
  readonly environmentProperties?: string;
  /** Default: `<buildDirectory>/javadoc`. */
  readonly javadocDirectory?: string;
  /** The revision under which the assembly is built for the server. Default: `build`. */
  readonly publicationRevision?: string;
  /** Folders that each hold the `publish.config.ts` or `build.gradle` of a component set, for `useSetAsFilter` and `provideSourceCartridges`. */
  readonly componentSets?: readonly string[];
  /** Lends its values as `-P` does, and tasks write to it. With `componentSets`, Gradle's own is the default. */
  readonly propertiesFile?: string;
  /** Default: `<buildDirectory>/dump/database-dump.dmp`. */
  readonly exportFile?: string;
  /** The cartridges that the server loads from their sources. */
  readonly sourceCartridges?: readonly string[];
  /** Where those sources are. */
  readonly sourceDirectories?: readonly string[];
  /** What fills the database for the dump of a release. `true` is `'dbinit'`. */
  readonly releaseWithDump?: boolean | 'dbinit' | 'dbmigrate';
  /** The arguments with which `release` calls `deploy assemble`, such as `['--to', '../releases']`. */
  readonly release?: readonly string[];
  /** The dump that DBInit starts from. */
  readonly dbinit?: BaseDump & {
    /** Makes DBInit partial: it runs only these. */
    readonly initCartridges?: readonly string[];
  };
  /** The dump that DBMigrate starts from. */
  readonly dbmigrate?: BaseDump;
  /** Changes the commands and paths of the database tasks. */
  readonly tools?: Partial<ServerTools>;
  /** More of the server's config. Its `configure` runs after the environment's properties are applied. */
  readonly server?: Omit<
    DeploymentConfig,
    'repositories' | 'assembly' | 'hostType' | 'environment' | 'target' | 'stateDirectory'
  >;
}

const defaultTools: Required<ServerTools> = {
  environmentScript: 'bin/environment.sh',
  cleanDatabase: ['ant', 'dbschema-clean'],
  importDump: ['ant', 'import', '-Ddump.file=${DUMP_FILE}'],
  exportDump: ['ant', 'export', '-Ddump.file=${DUMP_FILE}'],
  dbinit: ['${IS_HOME}/bin/dbinit.sh'],
  partialDbinit: ['--exec-id=${CARTRIDGES}'],
  dbmigrate: ['${IS_HOME}/bin/dbmigrate.sh'],
  logDirectory: 'system/log',
  brandingDirectory: ['sites', 'system/branding/installations'],
  appserverScripts: ['bin/tomcat.sh', 'bin/tomcat.bat'],
  dbToolScripts: ['bin/db*.sh', 'bin/db*.bat'],
  testrunnerScripts: ['bin/testrunner.sh', 'bin/testrunner.bat'],
  plainEncryption: {
    'intershop.encryption.0.id': 'plain',
    'intershop.encryption.0.algorithm': 'PLAIN',
    'intershop.encryption.0.default': true,
  },
};

const command = mustBe('a program and its arguments, as a list', (value) => {
  return Array.isArray(value) && value.length > 0 && value.every((part) => typeof part === 'string');
});
const baseDump = {
  importFile: text,
  importFrom: matching(
    'of the form org:name:revision, or have the property version.<org>.<name>',
    /^[^:]+:[^:]+:[^:]+$/,
  ),
  artifactFilter: mustBe('a function', (value) => typeof value === 'function'),
};

const checkOptions = group<AssemblyBuildOptions>({
  assembly: matching('of the form org:name', /^[^:]+:[^:]+$/),
  assemblyDirectory: text,
  repositories: listOf(anything),
  buildDirectory: text,
  serverDirectory: text,
  environmentProperties: text,
  javadocDirectory: text,
  publicationRevision: word,
  componentSets: listOf(text),
  propertiesFile: text,
  exportFile: text,
  sourceCartridges: listOf(word),
  sourceDirectories: listOf(text),
  releaseWithDump: mustBe('true, false, dbinit or dbmigrate', (value) =>
    /^(true|false|dbinit|dbmigrate)$/.test(`${value}`),
  ),
  release: listOf(text),
  dbinit: group({ ...baseDump, initCartridges: listOf(word) }),
  dbmigrate: group(baseDump),
  tools: group<ServerTools>({
    environmentScript: text,
    cleanDatabase: command,
    importDump: command,
    exportDump: command,
    dbinit: command,
    partialDbinit: listOf(text),
    dbmigrate: command,
    logDirectory: text,
    brandingDirectory: (value, name) => (Array.isArray(value) ? listOf(text) : text)(value, name),
    appserverScripts: listOf(text),
    dbToolScripts: listOf(text),
    testrunnerScripts: listOf(text),
    plainEncryption: mapOf(scalar),
  }),
  server: mapOf(anything),
});

/** The options with `-P` laid over them, their defaults filled in and their paths made absolute. */
export interface Build extends Required<Omit<AssemblyBuildOptions, 'releaseWithDump' | 'tools' | 'propertiesFile'>> {
  /** Those of `propertiesFile`, with `-P` laid over them. */
  readonly properties: Properties;
  readonly propertiesFile: string | undefined;
  readonly directory: string;
  readonly releaseWithDump: 'dbinit' | 'dbmigrate' | undefined;
  readonly tools: Required<ServerTools>;
  readonly localDirectory: string;
  readonly shareDirectory: string;
  readonly repository: string;
  readonly brandingFile: string;
}

export interface ComponentSet {
  /** Works out the revision, which only the filter needs. */
  readonly revision: () => string;
  readonly org: string;
  readonly name: string;
  readonly directory: string;
  readonly members: readonly string[];
}

export type Properties = Readonly<Record<string, string | undefined>>;

export function gradleUserProperties(): string {
  return resolve(process.env.GRADLE_USER_HOME || join(homedir(), '.gradle'), 'gradle.properties');
}

export function propertiesFileOf(options: AssemblyBuildOptions, directory: string): string | undefined {
  if (typeof options?.propertiesFile === 'string') return resolve(directory, options.propertiesFile);
  return options?.componentSets ? gradleUserProperties() : undefined;
}

function withVersion<Dump extends BaseDump>(dump: Dump | undefined, properties: Properties): Dump | undefined {
  const name = /^[^:]+:[^:]+$/.exec(String(dump?.importFrom))?.[0].replace(':', '.');
  const revision = name && (properties[`version.${name}`] ?? properties[`filter.${name}`])?.trim();
  return dump && revision ? { ...dump, importFrom: `${dump.importFrom}:${revision}` } : dump;
}

function withProperties(options: AssemblyBuildOptions, properties: Properties): AssemblyBuildOptions {
  const sourceLists = Object.entries(properties).filter(([name]) => /^sourceCartridges(\.|$)/.test(name));
  const given = {
    serverDirectory: properties.serverDirectory,
    environmentProperties: properties.buildEnvironmentProperties,
    javadocDirectory: properties.javadocDirectory,
    dbinit: withVersion(options.dbinit, properties),
    dbmigrate: withVersion(options.dbmigrate, properties),
    release: properties.releaseRepository && ['--to', properties.releaseRepository, '--layout', 'intershop'],
    releaseWithDump: properties.releaseWithDump,
    sourceDirectories: properties.sourceDirectories?.split(delimiter).filter(Boolean),
    sourceCartridges: sourceLists[0] && [
      ...new Set(sourceLists.flatMap(([, names]) => names?.match(/[^\s,]+/g) ?? [])),
    ],
  };
  return { ...options, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}

export function buildOf(given: AssemblyBuildOptions, properties: Properties, directory: string): Build {
  const options = withProperties(given, properties);
  const missing = (['assembly', 'repositories'] as const).filter((key) => options[key] === undefined);
  throwProblems(
    [...missing.map((key) => `it needs '${key}'.`), ...checkOptions(options, '')].map((fault) => ({
      code: 'INVALID_OPTION',
      message: `defineAssemblyBuild(): ${fault}`,
      hint: 'Correct the option, or the -P that sets it.',
    })),
  );
  const buildDirectory = resolve(directory, options.buildDirectory ?? 'build');
  const serverDirectory = resolve(directory, options.serverDirectory ?? join(buildDirectory, 'server'));
  const dumpBy = { true: 'dbinit', dbinit: 'dbinit', dbmigrate: 'dbmigrate', false: undefined } as const;
  return {
    assembly: options.assembly ?? '',
    assemblyDirectory: resolve(directory, options.assemblyDirectory ?? 'assembly'),
    repositories: options.repositories ?? [],
    directory,
    properties,
    propertiesFile: propertiesFileOf(options, directory),
    componentSets: (options.componentSets ?? []).map((folder) => resolve(directory, folder)),
    buildDirectory,
    serverDirectory,
    environmentProperties: resolve(directory, options.environmentProperties ?? 'environment.properties'),
    javadocDirectory: resolve(directory, options.javadocDirectory ?? join(buildDirectory, 'javadoc')),
    publicationRevision: options.publicationRevision ?? 'build',
    sourceCartridges: options.sourceCartridges ?? [],
    sourceDirectories: options.sourceDirectories ?? [],
    releaseWithDump: dumpBy[`${options.releaseWithDump ?? false}`],
    release: options.release ?? [],
    dbinit: options.dbinit ?? {},
    dbmigrate: options.dbmigrate ?? {},
    tools: { ...defaultTools, ...options.tools },
    server: options.server ?? {},
    localDirectory: join(serverDirectory, 'local'),
    shareDirectory: join(serverDirectory, 'share'),
    repository: join(buildDirectory, 'build-repo'),
    exportFile: resolve(directory, options.exportFile ?? join(buildDirectory, 'dump/database-dump.dmp')),
    brandingFile: join(buildDirectory, 'dump/branding.zip'),
  };
}
