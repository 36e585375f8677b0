import { basename } from 'node:path';
import type { Deployment, WindowsServiceOptions } from 'stowline';
import { textOf, unsupported, type Value } from '../../groovy';
import type { GradleProject } from '../project/project';
import { resolved, textsOf } from '../values';
import type { Declaration } from './declaration';

export interface ResourceKind {
  readonly label: string;
  defaults(): Readonly<Record<string, Value>>;
  declare(item: Declaration, d: Deployment, project: GradleProject): void;
}

export const startupTypes: Readonly<Record<string, WindowsServiceOptions['startupType']>> = {
  AUTOMATIC: 'automatic',
  ENABLED: 'manual',
  DISABLED: 'disabled',
};

function optionalText(item: Declaration, key: string): string | undefined {
  return item.get(key) === null ? undefined : textOf(item.required(key));
}

/** By the names of their containers. */
export const resourceKinds = {
  directories: {
    label: 'directory',
    defaults: () => ({ path: null }),
    declare: (item, d, project) => d.directories.add(item.name, { path: project.file(item.required('path')).absolute }),
  },
  links: {
    label: 'link',
    defaults: () => ({ from: null, to: null }),
    declare: (item, d, project) =>
      d.links.add(item.name, {
        path: project.file(item.required('from')).absolute,
        target: textOf(resolved(item.required('to'))),
      }),
  },
  permissions: {
    label: 'permission',
    defaults: () => ({ to: null, mode: null }),
    declare: (item, d, project) =>
      d.permissions.add(item.name, {
        path: project.file(item.required('to')).absolute,
        mode: textOf(item.required('mode')),
      }),
  },
  linux: {
    label: 'service',
    defaults: () => ({ serviceName: null, serviceScript: null, runLevels: [] }),
    declare(item, d, project): void {
      const script = project.file(item.required('serviceScript')).absolute;
      const serviceName = optionalText(item, 'serviceName') ?? basename(script);
      const runLevels = textsOf(item.required('runLevels')).map(Number);
      if (!d.target.platform.startsWith('win')) d.services.initd(item.name, { serviceName, script, runLevels });
    },
  },
  windows: {
    label: 'service',
    defaults: () => ({ serviceName: null, displayName: null, command: [], user: null, startupType: 'DISABLED' }),
    declare(item, d): void {
      // Scripts give a service one name for both systems, so only that of this one is declared.
      if (!d.target.platform.startsWith('win')) return;
      const startupType = startupTypes[textOf(item.required('startupType'))];
      if (!startupType) throw unsupported(`'startupType' is none of ${Object.keys(startupTypes).join(', ')}.`);
      d.services.windows(item.name, {
        serviceName: optionalText(item, 'serviceName'),
        displayName: optionalText(item, 'displayName'),
        user: optionalText(item, 'user'),
        command: textsOf(item.required('command')),
        startupType,
      });
    },
  },
} satisfies Record<string, ResourceKind>;
