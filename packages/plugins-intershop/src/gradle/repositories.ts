import { homedir } from 'node:os';
import { join } from 'node:path';
import { type IvyRepositoryOptions, ivy, maven, type Repository } from 'stowline';
import {
  at,
  type Closure,
  GroovyFile,
  type GroovyObject,
  here,
  hostObject,
  isTrue,
  textOf,
  unsupported,
  type Value,
} from '../groovy';
import { intershopRepository } from '../intershop-repository';
import { DslObject, type Members } from './dsl-object';
import type { Invocation } from './invocation';

interface Draft {
  url?: string;
  readonly credentials: { username?: string; password?: string };
  readonly ivy: string[];
  readonly artifact: string[];
  isM2Compatible?: boolean;
}

const revisionFolder = '[organisation]/[module]/[revision]';
const layouts: Readonly<Record<string, readonly [string, string]>> = {
  gradle: [`${revisionFolder}/ivy-[revision].xml`, `${revisionFolder}/[artifact]-[revision](-[classifier])(.[ext])`],
  ivy: [`${revisionFolder}/[type]s/[artifact](.[ext])`, `${revisionFolder}/[type]s/[artifact](.[ext])`],
};

function setLayout(draft: Draft, name: string, block?: Closure): void {
  const patterns = layouts[name === 'maven' ? 'gradle' : name];
  if (!patterns && name !== 'pattern') throw unsupported(`Stowline knows no layout '${name}'.`);
  draft.isM2Compatible = name === 'maven';
  draft.ivy.push(...(patterns?.slice(0, 1) ?? []));
  draft.artifact.push(...(patterns?.slice(1) ?? []));
  block?.configure(
    hostObject('layout', {
      set: { m2compatible: (value) => Object.assign(draft, { isM2Compatible: isTrue(value) }) },
      methods: {
        'ivy(text)': (pattern: string) => void draft.ivy.push(pattern),
        'artifact(text)': (pattern: string) => void draft.artifact.push(pattern),
      },
    }),
  );
}

function repositoryObject(draft: Draft): GroovyObject {
  const setter = (key: 'username' | 'password') => (value: Value) =>
    Object.assign(draft.credentials, { [key]: value === null ? undefined : textOf(value) });
  const credentials = hostObject('credentials', {
    set: { username: setter('username'), password: setter('password') },
  });
  return hostObject('a repository', {
    get: { credentials: () => credentials },
    set: {
      name: () => null,
      url: (url) => Object.assign(draft, { url: url instanceof GroovyFile ? url.absolute : textOf(url) }),
    },
    methods: {
      'layout(text, closure?)': (name: string, block?: Closure) => setLayout(draft, name, block),
      'patternLayout(closure)': (block: Closure) => setLayout(draft, 'pattern', block),
      'ivyPattern(text)': (pattern: string) => void draft.ivy.push(pattern),
      'artifactPattern(text)': (pattern: string) => void draft.artifact.push(pattern),
    },
  });
}

/** Gives the location too, which patterns may carry in place of a `url`. */
function ivyLayout(draft: Draft): [string | undefined, IvyRepositoryOptions] {
  // Scripts list the descriptor's pattern among the artifacts' too, for publishing.
  const own = draft.artifact.filter((pattern) => !draft.ivy.includes(pattern));
  const artifacts = [...new Set(own.length > 0 ? own : draft.artifact)];
  if (artifacts.length > 1 || draft.ivy.length > 1)
    throw unsupported('The repository has several patterns of one kind.', 'Declare one repository for each layout.');
  const url = draft.url ?? /^([^[(]*)\//.exec(artifacts[0] ?? '')?.[1];
  const relative = (pattern: string | undefined): string | undefined => {
    const rest = pattern?.startsWith(`${url}/`) ? pattern.slice(`${url}/`.length) : pattern;
    if (/^(\w+:)?\//.test(rest ?? '')) throw unsupported(`A pattern lies outside the repository's 'url'.`);
    return draft.isM2Compatible ? rest?.replace(/\[organi[sz]ation\]/g, '[orgPath]') : rest;
  };
  const ivyPattern = relative(draft.ivy[0] ?? artifacts[0])
    ?.replace(/\([^()]*\[classifier\][^()]*\)/g, '')
    .replace(/\[(artifact|type)\]/g, 'ivy')
    .replace(/\(([^()]*)\[ext\]\)|\[ext\]/g, '$1xml');
  return [url, { ivyPattern, artifactPattern: relative(artifacts[0]) }];
}

function repositoryOf(format: 'ivy' | 'maven', draft: Draft): Repository {
  const [url, layout] = format === 'ivy' ? ivyLayout(draft) : [draft.url, {}];
  if (url === undefined) throw unsupported("The repository has no 'url'.");
  const { username, password } = draft.credentials;
  const options = username || password ? { credentials: { username, password } } : {};
  return format === 'ivy' ? ivy(url, { ...options, ...layout }) : maven(url, options);
}

export class RepositoryHandler extends DslObject {
  readonly typeName = 'RepositoryHandler';
  private readonly declared: (() => Repository)[] = [];

  /** Nothing is fetched from those of a `buildscript`, which are `unused`. */
  constructor(
    private readonly invocation: Invocation,
    readonly isUnused = false,
  ) {
    super();
  }

  protected get members(): readonly Members<never>[] {
    return handlerMembers;
  }

  add(format: 'ivy' | 'maven', block?: Closure, url?: string): GroovyObject {
    const draft: Draft = { url, credentials: {}, ivy: [], artifact: [] };
    const [position, object] = [here(), repositoryObject(draft)];
    block?.configure(object);
    this.declared.push(() => at(position, () => repositoryOf(format, draft)));
    return object;
  }

  /** That of `--repository` comes first. */
  list(): Repository[] {
    const named = this.invocation.property('stowline.repository');
    return [...(named ? [intershopRepository(named)] : []), ...this.declared.map((make) => make())];
  }
}

const handlerMembers: readonly Members<RepositoryHandler>[] = [
  {
    methods: {
      'ivy(closure)': (self, block: Closure) => self.add('ivy', block),
      'maven(closure)': (self, block: Closure) => self.add('maven', block),
      'mavenLocal()': (self) => self.add('maven', undefined, join(homedir(), '.m2/repository')),
      'mavenCentral|jcenter()'(self): void {
        if (!self.isUnused) throw unsupported('Stowline knows no repository by name.', "Write maven { url '…' }.");
      },
    },
  },
];
