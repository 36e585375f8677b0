import type { DeploymentConfig } from 'stowline';
import { GroovyFile, textOf, type Value } from '../../groovy';
import { withIntershopPriority } from '../../plugins/assembly-deployment';
import { DslObject, type Members } from '../dsl-object';
import { flagOf, textsOf } from '../values';
import type { GradleProject } from './project';
import { installationKeys } from './settled';

/** The vendor's `AssemblyDeploymentExtension`. */
export class AssemblyDeployment extends DslObject {
  readonly typeName = 'assemblyDeployment';
  priorities: Value | undefined;
  handler: string | undefined;
  purges: boolean | undefined;

  constructor(readonly root: GradleProject) {
    super();
  }

  protected get members(): readonly Members<never>[] {
    return assemblyDeploymentMembers;
  }

  get config(): DeploymentConfig {
    return this.root.build.request.config;
  }

  /** Where the config says something too, its word holds. */
  layOver(config: DeploymentConfig): DeploymentConfig {
    const own = config.modificationPriorities;
    const scripts = this.priorities === undefined ? undefined : textsOf(this.priorities);
    const lacking = scripts?.filter((name) => !own?.includes(name)) ?? [];
    const merged = {
      ...config,
      modificationPriorities: own?.toSpliced(own.indexOf('default') + 1, 0, ...lacking) ?? scripts,
      defaultModificationHandler: config.defaultModificationHandler ?? this.handler,
      purgeUnknownFiles: config.purgeUnknownFiles ?? this.purges,
    };
    return this.root.applied.size > 0 ? withIntershopPriority(merged) : merged;
  }
}

const assemblyDeploymentMembers: readonly Members<AssemblyDeployment>[] = [
  {
    get: {
      user: ({ root }) => root.api.user,
      userGroup: ({ root }) => root.api.userGroup ?? null,
      indexLocation: ({ root }) =>
        root.settled.valueOf('indexLocation') ?? root.invocation.directory.child('index.idx'),
      postInstallDirectory: ({ root }) =>
        root.settled.valueOf('postInstallDirectory') ??
        new GroovyFile(root.api.site.installationDirectory, root.invocation.disk),
      purgeUnknownFiles: ({ config, purges }) => config.purgeUnknownFiles ?? purges ?? false,
      defaultModificationHandler: ({ handler }) => handler ?? 'overwrite',
      modificationPriorities(self): Value {
        self.priorities ??= [...(self.config.modificationPriorities ?? ['default'])];
        return self.priorities;
      },
    },
    set: {
      ...Object.fromEntries(
        installationKeys.map((key) => [
          key,
          ({ root }: AssemblyDeployment, value: Value) => root.settled.assign(key, value),
        ]),
      ),
      purgeUnknownFiles: (self, value) => Object.assign(self, { purges: flagOf(value, 'purgeUnknownFiles') }),
      defaultModificationHandler: (self, value) => Object.assign(self, { handler: textOf(value) }),
      modificationPriorities: (self, priorities) => Object.assign(self, { priorities }),
    },
  },
];
