import type { ContentFilter } from '../api/content-filter';
import type { Declarations } from '../api/declarations';
import type { FileSetOptions } from '../api/deployment';
import type { ModificationHandler } from '../api/modification';
import type { ResourceType } from '../api/resource-type';
import type { Selection } from '../api/selection';
import type { Source } from '../api/sources';
import { type Declared, declaredHere } from '../scripts/script-location';
import { StowlineError } from '../support/error';
import { suggest } from '../support/suggest';
import { namedContainer } from './named-container';
import { projectLabel } from './task-names';

export interface Declaration {
  readonly name: string;
  /** The path of the project. */
  readonly project: string;
  readonly declared: Declared;
  /** Counts across all projects, so that filters run in the order in which they were declared. */
  readonly order: number;
}

/** Accounts by name or number. */
export interface Ownership {
  readonly owner?: string | number;
  readonly group?: string | number;
}

/** All paths in declarations are absolute. */
export interface FileSetSpec {
  options: Omit<FileSetOptions, 'from' | 'into' | 'mode' | 'owner' | 'group'>;
  ownership: Ownership;
  sources: Source[];
  into: string;
  mode: number | undefined;
}

export interface DirectorySpec {
  readonly path: string;
  readonly mode: number | undefined;
  readonly atomic: boolean;
}

export interface LinkSpec {
  readonly path: string;
  readonly target: string;
}

export interface PermissionSpec extends Ownership {
  readonly path: string;
  readonly mode: number | undefined;
}

export interface FilterSpec {
  readonly dir: string;
  readonly selection: Selection;
  readonly optional: boolean;
  readonly filter: ContentFilter;
}

export interface HandlerSpec {
  readonly dir: string;
  readonly selection: Selection;
  readonly optional: boolean;
  readonly priority: string;
  readonly handler: ModificationHandler | string;
  readonly suffix?: string;
  readonly sideFiles?: string;
  readonly ignoreDrift?: boolean;
  readonly keepOnUndeploy?: boolean;
}

export interface ResourceSpec {
  readonly type: ResourceType<unknown>;
  readonly path: string;
  readonly spec: unknown;
  readonly task: string;
}

let declarationCount = 0;

export function checkName(kind: string, name: string): void {
  if (typeof name === 'string' && /^[^:\p{Cc}]+$/u.test(name)) return;
  throw new StowlineError({
    code: 'INVALID_NAME',
    message: `A ${kind} needs a name, and got ${typeof name === 'string' ? JSON.stringify(name) : typeof name}.`,
    hint: "Give a name without a colon first, as in add('app', { … }).",
  });
}

/** One project's declarations of one kind. */
export class DeclarationList<Spec> {
  private readonly byName = new Map<string, Declaration & Spec>();

  constructor(
    readonly kind: string,
    private readonly project: string,
  ) {}

  get all(): (Declaration & Spec)[] {
    return [...this.byName.values()];
  }

  add(name: string, spec: Spec): Declaration & Spec {
    checkName(this.kind, name);
    const earlier = this.byName.get(name);
    if (earlier) {
      throw new StowlineError({
        code: 'DUPLICATE_NAME',
        message: `Project ${projectLabel(this.project)} already has a ${this.kind} '${name}' (${earlier.declared() ?? 'from a plugin'}).`,
        hint: 'Choose another name, or remove the first one.',
      });
    }
    const declaration = { ...spec, name, project: this.project, declared: declaredHere(), order: declarationCount++ };
    this.byName.set(name, declaration);
    return declaration;
  }

  get(name: string): Declaration & Spec {
    const declaration = this.byName.get(name);
    if (declaration) return declaration;
    const message = `Project ${projectLabel(this.project)} has no ${this.kind} '${name}'.`;
    throw new StowlineError({ code: 'UNKNOWN_NAME', message, hint: suggest(name, this.byName.keys()) });
  }

  /** The container that scripts see: the common members, and `methods`. */
  container<Methods extends object>(methods: Methods): Declarations & Methods {
    const { byName } = this;
    return namedContainer(methods, {
      names: () => [...byName.keys()],
      has: (name: string): boolean => byName.has(name),
      remove: (name: string): void => void byName.delete(this.get(name).name),
    });
  }
}

export class ProjectDeclarations {
  readonly files: DeclarationList<FileSetSpec>;
  readonly directories: DeclarationList<DirectorySpec>;
  readonly links: DeclarationList<LinkSpec>;
  readonly permissions: DeclarationList<PermissionSpec>;
  readonly filters: DeclarationList<FilterSpec>;
  readonly handlers: DeclarationList<HandlerSpec>;
  readonly resources: DeclarationList<ResourceSpec>;

  constructor(project: string) {
    this.files = new DeclarationList('file set', project);
    this.directories = new DeclarationList('directory', project);
    this.links = new DeclarationList('link', project);
    this.permissions = new DeclarationList('permission', project);
    this.filters = new DeclarationList('filter', project);
    this.handlers = new DeclarationList('modification handler', project);
    this.resources = new DeclarationList('resource', project);
  }
}
