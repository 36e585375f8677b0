import type { Deployment, HandlerOptions, ModificationHandlers, ResourceOptions } from '../api/deployment';
import type { ModificationHandler } from '../api/modification';
import { checkOptions, checkPlainData } from '../support/check-options';
import { StowlineError } from '../support/error';
import { parseMode } from '../support/modes';
import type { ProjectDeclarations } from './declarations';
import { destinationOf, selectionKinds } from './destination';
import { createFileSets, type PathBases } from './file-sets';
import { createFilters } from './filters-dsl';
import { checkedOwnership } from './ownership';
import { taskPath } from './task-names';

const handlerKinds = {
  ...selectionKinds,
  priority: 'string',
  sideFiles: 'string',
  ignoreDrift: 'boolean',
  keepOnUndeploy: 'boolean',
};

function createHandlers({ handlers }: ProjectDeclarations, bases: PathBases): ModificationHandlers {
  const declare = (
    name: string,
    options: HandlerOptions,
    handler: ModificationHandler | string,
    suffix?: string,
  ): void =>
    void handlers.add(name, {
      ...destinationOf(options, bases),
      priority: options.priority ?? 'default',
      handler,
      suffix,
      sideFiles: options.sideFiles,
      ignoreDrift: options.ignoreDrift || undefined,
      keepOnUndeploy: options.keepOnUndeploy || undefined,
    });
  const builtIn =
    (handler: string) =>
    (name: string, options: HandlerOptions = {}): void => {
      checkOptions(`the handler '${name}'`, options, handlerKinds);
      declare(name, options, handler);
    };
  return handlers.container<Omit<ModificationHandlers, 'names' | 'has' | 'remove'>>({
    add(name, options): void {
      checkOptions(`the handler '${name}'`, options, { ...handlerKinds, handler: 'function|string!' });
      declare(name, options, options.handler);
    },
    backup(name, options = {}): void {
      checkOptions(`the handler '${name}'`, options, { ...handlerKinds, suffix: 'string' });
      declare(name, options, 'backup', options.suffix);
    },
    overwrite: builtIn('overwrite'),
    keep: builtIn('keep'),
    abort: builtIn('abort'),
    merge: builtIn('merge'),
  });
}

/** The `d` of a `deployment` block. Members that built-in plugins bring are added by their `extend` hooks. */
export function createDeployment(project: string, declarations: ProjectDeclarations, bases: PathBases): Deployment {
  const { directories, links, permissions, resources } = declarations;
  return {
    get target() {
      return bases.target;
    },
    get scriptDirectory() {
      return bases.scriptDirectory;
    },
    files: createFileSets(declarations.files, bases),
    filters: createFilters(declarations, bases),
    modification: createHandlers(declarations, bases),
    directories: directories.container<Pick<Deployment['directories'], 'add'>>({
      add(name, options): void {
        checkOptions(`the directory '${name}'`, options, { path: 'string!', mode: 'number|string', atomic: 'boolean' });
        const mode = options.mode === undefined ? undefined : parseMode(options.mode);
        directories.add(name, { path: bases.target.local(options.path), mode, atomic: options.atomic ?? false });
      },
    }),
    links: links.container<Pick<Deployment['links'], 'add'>>({
      add(name, options): void {
        checkOptions(`the link '${name}'`, options, { path: 'string!', target: 'string!' });
        if (options.target === '') {
          const hint = "Set 'target' to the path that the link points to.";
          throw new StowlineError({ code: 'INVALID_OPTION', message: `The link '${name}' has an empty target.`, hint });
        }
        links.add(name, { path: bases.target.local(options.path), target: options.target });
      },
    }),
    permissions: permissions.container<Pick<Deployment['permissions'], 'add'>>({
      add(name, options): void {
        const [what, account] = [`the permission '${name}'`, 'number|string'];
        const namesOwner = (options?.owner ?? options?.group) !== undefined;
        checkOptions(what, options, {
          path: 'string!',
          mode: namesOwner ? 'number|string' : 'number|string!',
          owner: account,
          group: account,
        });
        const mode = options.mode === undefined ? undefined : parseMode(options.mode);
        permissions.add(name, { path: bases.target.local(options.path), mode, ...checkedOwnership(what, options) });
      },
    }),
    resources: resources.container({
      add<Spec>(name: string, options: ResourceOptions<Spec>): void {
        const kinds = { type: 'object!', path: 'string', spec: 'object|array|string|number|boolean!', task: 'string' };
        checkOptions(`the resource '${name}'`, options, kinds);
        checkPlainData(`The spec of the resource '${name}'`, options.spec);
        const { type, path = taskPath(project, name), task = 'deployResources' } = options;
        // What is compared and applied is what the index will give back.
        resources.add(name, { type, path, task, spec: JSON.parse(JSON.stringify(options.spec)) });
      },
    }),
  } as Deployment;
}
