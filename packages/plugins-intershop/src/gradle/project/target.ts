import { cartridgeDeployment, cartridgesDirectory } from '../../extensions/cartridge-deployment';
import { textOf, type Value } from '../../groovy';
import { DslObject, type Members } from '../dsl-object';
import { flagNames } from '../settings/host-types';
import { flagOf } from '../values';
import type { GradleProject } from './project';
import { targetKeys } from './settled';

/** The vendor's `TargetExtension`. */
export class Target extends DslObject {
  readonly typeName = 'target';

  constructor(readonly project: GradleProject) {
    super();
  }

  protected get members(): readonly Members<never>[] {
    return targetMembers;
  }
}

function read({ project }: Target, key: (typeof targetKeys)[number]): Value {
  const value = project.build.target[key] ?? null;
  return value !== null && /Directory|Home/.test(key) ? project.file(value) : value;
}

const targetMembers: readonly Members<Target>[] = [
  {
    get: Object.fromEntries(targetKeys.map((key) => [key, (self: Target) => read(self, key)])),
    set: Object.fromEntries(
      targetKeys.map((key) => [key, ({ project }: Target, value: Value) => project.settled.assign(key, value)]),
    ),
  },
  {
    get: Object.fromEntries(flagNames.map((flag) => [flag, ({ project }: Target) => project.api.target[flag]])),
    set: Object.fromEntries(
      flagNames.map((flag) => [
        flag,
        ({ project }: Target, value: Value) => project.change((api) => api.setTarget({ [flag]: flagOf(value, flag) })),
      ]),
    ),
  },
  {
    get: {
      cartridgesPath: ({ project }) => project.api.get(cartridgeDeployment).cartridgesPath,
      cartridgesDirectory: ({ project }) => project.file(cartridgesDirectory(project.api)),
    },
    set: {
      cartridgesPath: ({ project }, path) =>
        project.change((api) => api.set(cartridgeDeployment, { cartridgesPath: textOf(path) })),
    },
  },
];
