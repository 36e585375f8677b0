import { StowlineError } from 'stowline';
import { type Closure, type GroovyObject, hostObject, type Value } from '../../groovy';
import type { Members } from '../dsl-object';
import type { Invocation } from '../invocation';
import { installationKeys, Settled, targetKeys } from '../project/settled';
import { ScriptTarget, scriptMembers } from '../script-target';
import { flagNames, type Known } from './host-types';
import { Settings } from './settings';

/** Stands for the root project before the assembly is resolved. */
class EarlyProject extends ScriptTarget {
  readonly typeName = 'Project';
  readonly settled = new Settled(this.directory);
  /** What has gone wrong, the latest last. */
  readonly skipped: unknown[] = [];
  targetError: unknown;

  constructor(readonly settings: Settings) {
    super(settings.invocation);
  }

  protected get members(): readonly Members<never>[] {
    return earlyMembers;
  }

  protected applyKnown(): boolean {
    return true;
  }

  block(keys: readonly Parameters<Settled['assign']>[0][]): GroovyObject {
    const assigned = keys.filter((key) => this.settled.valueOf(key) !== undefined);
    return hostObject('target', {
      get: Object.fromEntries(assigned.map((key) => [key, () => this.settled.valueOf(key) ?? null])),
      set: Object.fromEntries([
        ...keys.map((key) => [key, (value: Value) => this.settled.assign(key, value)]),
        ...[...flagNames, 'cartridgesPath'].map((key) => [key, () => null]),
      ]),
    });
  }
}

const ownMembers: Members<EarlyProject> = {
  get: {
    project: (self) => self,
    rootProject: (self) => self,
    projectDir: (self) => self.directory,
    rootDir: (self) => self.directory,
    gradle: (self) => self.settings.gradle,
    deploymentBootstrap: (self) => self.settings.bootstrap,
    target: (self) => self.block(targetKeys),
    assemblyDeployment: (self) => self.block(installationKeys),
  },
  methods: {
    'target(closure)'(self, block: Closure): void {
      const earlier = self.skipped.length;
      block.configure(self.block(targetKeys));
      self.targetError ??= self.skipped[earlier];
    },
  },
};

const earlyMembers = [ownMembers, scriptMembers];

/** Runs the `config` blocks for the target and the state alone. What fails is left to the run that has the projects. */
export function takeFirstLook(file: string, invocation: Invocation, known: Known): Settled {
  const settings = new Settings(invocation, known);
  const root = new EarlyProject(settings);
  invocation.onSkip = (error) => void root.skipped.push(error);
  settings.runOperatorScript(file);
  settings.gradle.fire('allprojects', root);
  settings.gradle.fire('rootProject', root);
  for (const { block } of settings.bootstrap.configBlocks) block.configure(root);
  if (root.settled.toConfig().target) return root.settled;
  throw (
    root.targetError ??
    new StowlineError({
      code: 'MISSING_OPTION',
      message: 'Neither target.localDirectory nor target.shareDirectory is set.',
      hint: "Set them in deploymentBootstrap's block 'config', from values that need neither the assembly nor a project.",
      location: file,
    })
  );
}
