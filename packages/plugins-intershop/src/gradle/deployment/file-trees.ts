import { type Artifact, archive, type Source } from 'stowline';
import {
  type Closure,
  flatten,
  type GroovyMap,
  type GroovyObject,
  hostObject,
  isMap,
  isTrue,
  setProperty,
  textOf,
  unsupported,
  type Value,
} from '../../groovy';
import { configure, DslObject, type Members } from '../dsl-object';
import type { GradleProject } from '../project/project';
import { moduleIdObject } from '../settings/host-types';
import { flagOf } from '../values';
import { type Pattern, type PatternSet, patternMembers } from './pattern-set';

/** A source with patterns of its own. Its files are not listed until the plan needs them. */
export class FileTree extends DslObject implements PatternSet {
  readonly typeName = 'FileTree';
  includes: Pattern[] = [];
  excludes: Pattern[] = [];

  /** A file passes only if it passes each of the trees that this one was `narrowed` from. */
  constructor(
    readonly source: () => Source,
    readonly narrowed: readonly PatternSet[] = [],
  ) {
    super();
  }

  protected get members(): readonly Members<never>[] {
    return anyTreeMembers;
  }

  /** Groovy would otherwise take the tree for its own only item. */
  override call(name: string, args: Value[]): Value | undefined {
    if (!/^(each|find|collect|any|every|visit)/.test(name)) return super.call(name, args);
    throw unsupported('A script cannot go through the files of a tree.', "Hand the tree to 'from'.");
  }
}

const fileTreeMembers: Members<FileTree> = {
  methods: {
    'matching(closure)': (self, block: Closure) =>
      configure(new FileTree(self.source, [...self.narrowed, self]), block),
  },
};

class ArtifactTree extends FileTree {
  type: string | undefined;
  extract = false;
  metaData = false;
  readonly tests: Closure[] = [];

  constructor(readonly project: GradleProject) {
    super(() => {
      const { type, extract, metaData, tests } = this;
      const matching = (artifact: Artifact): boolean =>
        tests.every((test) => isTrue(test.run(this.objectOf(artifact))));
      return project.api.artifacts(
        metaData ? { descriptor: true } : { type, extract, ...(tests.length > 0 && { matching }) },
      );
    });
  }

  protected override get members(): readonly Members<never>[] {
    return artifactTreeMembers;
  }

  private objectOf({ name, type, ext, classifier }: Artifact): GroovyObject {
    const { module } = this.project.api;
    const moduleVersion = (): Value => new Map([['id', module ? moduleIdObject(module) : null]]);
    return hostObject('ResolvedArtifact', {
      get: {
        name: () => name,
        type: () => type,
        extension: () => ext,
        classifier: () => classifier ?? null,
        moduleVersion,
      },
    });
  }
}

const artifactMembers: Members<ArtifactTree> = {
  set: {
    type: (self, type) => Object.assign(self, { type: type === null ? undefined : textOf(type) }),
    extract: (self, value) => Object.assign(self, { extract: flagOf(value, 'extract') }),
    metaData: (self, value) => Object.assign(self, { metaData: flagOf(value, 'metaData') }),
  },
  methods: { 'artifactsMatching|matchingArtifacts(closure)': (self, test: Closure) => void self.tests.push(test) },
};

const anyTreeMembers = [patternMembers, fileTreeMembers];
const artifactTreeMembers = [artifactMembers, ...anyTreeMembers];

function withOptions(tree: FileTree, options: GroovyMap | undefined, block: Closure | undefined): FileTree {
  for (const [key, value] of options ?? []) {
    if (key === 'include' || key === 'exclude') tree.call(key, [value]);
    else if (key !== 'dir') setProperty(tree, textOf(key), value);
  }
  return configure(tree, block);
}

function folderTree(project: GradleProject, given: Value, block?: Closure): FileTree {
  const { absolute } = project.file(isMap(given) ? (given.get('dir') ?? null) : given);
  return withOptions(new FileTree(() => absolute), isMap(given) ? given : undefined, block);
}

export const treeMembers: Members<GradleProject> = {
  methods: {
    'artifacts(closure?)': (self, block?: Closure) => configure(new ArtifactTree(self), block),
    'artifacts(map, closure?)': (self, options: GroovyMap, block?: Closure) =>
      withOptions(new ArtifactTree(self), options, block),
    'fileTree(any, closure?)': folderTree,
    'zipTree|tarTree(any)': (self, path: Value) => new FileTree(() => archive(self.file(path).absolute)),
    'files(any...)': (self, ...paths: Value[]) =>
      flatten(paths).map((path) => (path instanceof FileTree ? path : self.file(path))),
  },
};
