import { type Closure, callMethod, type Disk, type GroovyFile, here, textOf, type Value } from '../../groovy';
import { configure, DslObject, type Members } from '../dsl-object';
import type { GradleProject } from '../project/project';
import { flagOf, textsOf } from '../values';
import { type CopyDetails, modeOf } from './copy-details';
import { type Pattern, type PatternSet, patternMembers } from './pattern-set';
import { type Filterable, filterableMethods, type TextEdit } from './text-edits';

export type CopyAction = (details: CopyDetails) => unknown;

/** What a nested spec takes from its parent unless it has its own. */
export interface CopyOptions {
  fileMode?: number;
  dirMode?: number;
  includeEmptyDirs?: boolean;
  optional?: boolean;
}

/** Gradle's `CopySpec`. The outermost is the vendor's `FileDeployment`. */
export class CopySpec extends DslObject implements PatternSet, Filterable {
  readonly typeName = 'CopySpec';
  readonly position = here();
  readonly sources: Value[] = [];
  readonly children: CopySpec[] = [];
  readonly actions: CopyAction[] = [];
  readonly options: CopyOptions = {};
  includes: Pattern[] = [];
  excludes: Pattern[] = [];
  into: Value = null;
  /** One of its actions may change a file's content. */
  mayEdit = false;
  /** Known once the file set is declared, which for a plugin's is later than the script. */
  destination: GroovyFile | undefined;

  constructor(
    readonly name: string,
    readonly project: GradleProject,
  ) {
    super();
  }

  protected get members(): readonly Members<never>[] {
    return copySpecMembers;
  }

  get disk(): Disk {
    return this.project.invocation.disk;
  }

  get hasSources(): boolean {
    return this.sources.length > 0 || this.children.some((child) => child.hasSources);
  }

  addAction(action: CopyAction, mayEdit = true): CopySpec {
    this.mayEdit ||= mayEdit;
    this.actions.push(action);
    return this;
  }

  addEdit(edit: TextEdit): Value {
    return this.addAction((details) => details.addEdit(edit));
  }

  nest(block: Closure, sources: Value[], into: Value = null): CopySpec {
    const child = Object.assign(new NestedSpec(this.name, this.project), { into });
    child.sources.push(...sources);
    this.children.push(child);
    return configure(child, block);
  }
}

/** It leaves `destinationDir` to the spec around it. */
class NestedSpec extends CopySpec {
  override get(name: string): Value | undefined {
    return name === 'destinationDir' ? undefined : super.get(name);
  }
}

function forMatching(self: CopySpec, patterns: Value, action: Closure, isWanted: boolean): CopySpec {
  const tests = textsOf(patterns).map(self.project.build.request.compilePattern);
  const matches = ({ sourcePath }: CopyDetails): boolean => tests.some((test) => test(sourcePath));
  return self.addAction((details) => matches(details) === isWanted && action.configure(details));
}

function rename(self: CopySpec, newName: (name: Value) => Value): CopySpec {
  return self.addAction((details) => {
    const name = newName(details.get('name') ?? null);
    if (name !== null) details.rename(textOf(name));
  }, false);
}

const ownMembers: Members<CopySpec> = {
  get: {
    name: (self) => self.name,
    destinationDir: (self) => self.destination ?? (self.into === null ? undefined : self.project.file(self.into)),
  },
  set: {
    destinationDir: (self, into) => Object.assign(self, { into }),
    fileMode: ({ options }, mode) => Object.assign(options, { fileMode: modeOf(mode) }),
    dirMode: ({ options }, mode) => Object.assign(options, { dirMode: modeOf(mode) }),
    includeEmptyDirs: ({ options }, value) =>
      Object.assign(options, { includeEmptyDirs: flagOf(value, 'includeEmptyDirs') }),
    optional: ({ options }, value) => Object.assign(options, { optional: flagOf(value, 'optional') }),
  },
  methods: {
    ...filterableMethods,
    'from(any, closure)': (self, source: Value, block: Closure) => self.nest(block, [source]),
    'from(any, any...)'(self, ...sources: Value[]): Value {
      self.sources.push(...sources);
      return self;
    },
    'into(any)': (self, into: Value) => Object.assign(self, { into }),
    'into(any, closure)': (self, into: Value, block: Closure) => self.nest(block, [], into),
    'with(CopySpec, CopySpec...)'(self, ...others: CopySpec[]): Value {
      self.children.push(...others);
      return self;
    },
    'rename(closure)': (self, action: Closure) => rename(self, (name) => action.run(name)),
    'rename(regex, text)': (self, pattern: Value, replacement: string) =>
      rename(self, (name) => callMethod(name, 'replaceFirst', [pattern, replacement])),
    'eachFile(closure)': (self, action: Closure) => self.addAction((details) => action.configure(details)),
    'filesMatching(any, closure)': (self, patterns: Value, action: Closure) =>
      forMatching(self, patterns, action, true),
    'filesNotMatching(any, closure)': (self, patterns: Value, action: Closure) =>
      forMatching(self, patterns, action, false),
  },
};

const copySpecMembers = [ownMembers, patternMembers];
