import { delimiter } from 'node:path';
import type { AssemblyBuildOptions, BaseDump } from '../developer-loop/options';
import {
  type Closure,
  flatten,
  type GroovyFile,
  type GroovyObject,
  hostObject,
  isTrue,
  parseProperties,
  textOf,
  type Value,
} from '../groovy';
import { resolvedArtifact } from './inheritance';
import { notationOf, textsOf } from './notation';
import { textIn } from './surroundings';

type Writable<Options> = { -readonly [Key in keyof Options]?: Options[Key] };

/** What the block needs of its project. */
export interface BuildHost {
  file(path: Value): GroovyFile;
  buildDirectory(): GroovyFile;
  /** Those that are texts, from every source. */
  properties(): Readonly<Record<string, string | undefined>>;
  /** `group:name`. */
  module(): string;
  passOver(what: string): void;
}

/** They configure the Gradle that Intershop's build starts for the deployment. */
const unused = ['bootstrapVersion', 'publicationName', 'repositoryName', 'repoUrl', 'repoPattern'];

/** The block `assemblyBuild`. */
export class BuildExtension {
  /** Only what the script sets. */
  private readonly options: Writable<AssemblyBuildOptions> = {};
  readonly object: GroovyObject;

  constructor(private readonly host: BuildHost) {
    const { options } = this;
    const set = (values: Writable<AssemblyBuildOptions>): unknown => Object.assign(options, values);
    const pathOf = (value: Value): string => host.file(value).absolute;
    const built = (name: string): Value => host.buildDirectory().child(name);
    const [dbinit, dbmigrate] = [this.dumpBlock('dbinit'), this.dumpBlock('dbmigrate')];
    const sourceLists = (): string[] =>
      Object.entries(host.properties()).flatMap(
        ([name, names]) => (/^sourceCartridges(\.|$)/.test(name) && names?.match(/\S+/g)) || [],
      );
    const environmentFile = (): GroovyFile =>
      host.file(
        options.environmentProperties ?? host.properties().buildEnvironmentProperties ?? 'environment.properties',
      );
    this.object = hostObject('IshAssemblyBuildExtension', {
      get: {
        database: () => dbinit,
        dbinit: () => dbinit,
        dbmigrate: () => dbmigrate,
        serverDirectory: () =>
          host.file(options.serverDirectory ?? host.properties().serverDirectory ?? built('server')),
        javadocDirectory: () =>
          host.file(options.javadocDirectory ?? host.properties().javadocDirectory ?? built('javadoc')),
        environmentProperties: environmentFile,
        publicationRevision: () => options.publicationRevision ?? 'build',
        // The lists themselves, which a script may add to.
        sourceCartridges: () => {
          options.sourceCartridges ??= sourceLists();
          return options.sourceCartridges as string[];
        },
        sourceDirectories: () => {
          options.sourceDirectories ??= host.properties().sourceDirectories?.split(delimiter).filter(Boolean) ?? [];
          return options.sourceDirectories as string[];
        },
        assembly: () => `${host.module()}:${options.publicationRevision ?? 'build'}`,
        environment: () => {
          const values = parseProperties(textIn(environmentFile().absolute));
          return values.get('environment')?.trim() || 'production';
        },
        releaseWithDump: () => `${options.releaseWithDump ?? host.properties().releaseWithDump ?? false}` !== 'false',
      },
      set: {
        serverDirectory: (value) => set({ serverDirectory: pathOf(value) }),
        javadocDirectory: (value) => set({ javadocDirectory: pathOf(value) }),
        environmentProperties: (value) => set({ environmentProperties: pathOf(value) }),
        publicationRevision: (value) => set({ publicationRevision: textOf(value) }),
        sourceCartridges: (value) => set({ sourceCartridges: textsOf(value) }),
        sourceDirectories: (value) => set({ sourceDirectories: flatten([value]).map(pathOf) }),
        releaseWithDump: (value) => set({ releaseWithDump: textOf(value) as 'dbinit' }),
        ...Object.fromEntries(unused.map((name) => [name, () => host.passOver(`assemblyBuild.${name}`)])),
      },
    });
  }

  /** What the script has set. It may have added files to the lists. */
  toOptions(): Partial<AssemblyBuildOptions> {
    const { sourceCartridges, sourceDirectories } = this.options;
    return {
      ...this.options,
      ...(sourceCartridges && { sourceCartridges: textsOf([...sourceCartridges]) }),
      ...(sourceDirectories && {
        sourceDirectories: flatten([...sourceDirectories]).map((path) => this.host.file(path).absolute),
      }),
    };
  }

  private dumpBlock(tool: 'dbinit' | 'dbmigrate'): GroovyObject {
    const { options, host } = this;
    const set = (values: BaseDump & { initCartridges?: string[] }): void => {
      options[tool] = { ...options[tool], ...values };
    };
    const ofDbinit = {
      initCartridges: (value: Value) => set({ initCartridges: value === null ? undefined : textsOf(value) }),
      exportFile: (value: Value) => Object.assign(options, { exportFile: host.file(value).absolute }),
    };
    return hostObject(tool === 'dbinit' ? 'DbinitConfiguration' : 'DbmigrateConfiguration', {
      get:
        tool === 'dbinit'
          ? { initCartridges: () => (options.dbinit?.initCartridges as string[] | undefined) ?? null }
          : {},
      set: {
        importFile: (value) =>
          set({ importFile: value === null ? undefined : host.file(value).absolute, importFrom: undefined }),
        ...(tool === 'dbinit' ? ofDbinit : {}),
      },
      methods: {
        'importFrom|inherit(any, closure?)': (notation: Value, filter?: Closure) =>
          set({
            importFile: undefined,
            importFrom: notationOf(notation),
            artifactFilter: filter && ((artifact) => isTrue(filter.run(resolvedArtifact(artifact)))),
          }),
      },
    });
  }
}
