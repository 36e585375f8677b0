import { posix } from 'node:path';
import {
  type Disk,
  type GroovyFile,
  type GroovyObject,
  hostObject,
  textOf,
  unsupported,
  type Value,
} from '../../groovy';
import { DslObject, type Members } from '../dsl-object';
import { textsOf } from '../values';
import { type Filterable, filterableMethods, type TextEdit } from './text-edits';

export function relativePathObject(path: string): GroovyObject {
  const object = hostObject('RelativePath', {
    get: {
      pathString: () => path,
      segments: () => path.split('/'),
      lastName: () => posix.basename(path),
      parent: () => relativePathObject(path.replace(/\/?[^/]*$/, '')),
    },
    methods: {
      'prepend(text...)': (...names: string[]) => relativePathObject(posix.join(...names, path)),
      'append(flag, any...)': (_: boolean, ...names: Value[]) =>
        relativePathObject(posix.join(path, ...textsOf(names))),
      'replaceLastName(text)': (name: string) => relativePathObject(posix.join(path, '..', name)),
    },
  });
  return Object.assign(object, { text: () => path });
}

/** Gradle's `FileCopyDetails`, and the `FileTreeElement` that the closures of `include` and `exclude` get. */
export class CopyDetails extends DslObject implements Filterable {
  readonly typeName = 'FileCopyDetails';
  readonly edits: TextEdit[] = [];
  isExcluded = false;
  mode: number | undefined;

  /** `path` starts at the destination. `sourceFile` is missing for an entry of an archive. */
  constructor(
    readonly disk: Disk,
    readonly sourcePath: string,
    public path: string,
    readonly isDirectory: boolean,
    readonly sourceFile: GroovyFile | undefined,
  ) {
    super();
  }

  protected get members(): readonly Members<never>[] {
    return detailsMembers;
  }

  addEdit(edit: TextEdit): Value {
    this.edits.push(edit);
    return this;
  }

  rename(name: string): void {
    this.path = posix.join(this.path, '..', name);
  }
}

export function modeOf(value: Value): number {
  if (typeof value === 'number') return value;
  throw unsupported(`The mode ${textOf(value)} is no number.`, 'Write it as 0755.');
}

const moveTo = (self: CopyDetails, path: Value): unknown =>
  Object.assign(self, { path: textOf(path).replace(/^\/+/, '') });

const detailsMembers: readonly Members<CopyDetails>[] = [
  {
    get: {
      name: ({ path }) => posix.basename(path),
      path: ({ path }) => path,
      relativePath: ({ path }) => relativePathObject(path),
      sourceName: ({ sourcePath }) => posix.basename(sourcePath),
      sourcePath: ({ sourcePath }) => sourcePath,
      relativeSourcePath: ({ sourcePath }) => relativePathObject(sourcePath),
      directory: ({ isDirectory }) => isDirectory,
      file({ sourceFile }): Value {
        if (sourceFile) return sourceFile;
        throw unsupported('An entry of an archive is no file.', "Use its 'path' or 'name'.");
      },
    },
    set: {
      name: (self, name) => self.rename(textOf(name)),
      path: moveTo,
      relativePath: moveTo,
      mode: (self, mode) => Object.assign(self, { mode: modeOf(mode) }),
    },
    methods: { ...filterableMethods, 'exclude()': (self) => void Object.assign(self, { isExcluded: true }) },
  },
];
