import { GroovyFile, type GroovyMap, hostObject, type Value } from '../../groovy';
import { DslObject, type Members, noMembers } from '../dsl-object';
import { Gradle } from '../gradle-object';
import type { Invocation } from '../invocation';
import { ScriptTarget, scriptMembers } from '../script-target';
import { Bootstrap } from './bootstrap';
import type { Known } from './host-types';

/** Stowline does their work for every assembly. */
export const settingsPlugins = [
  'DeploymentBootstrapPlugin',
  'AssemblyDeploymentSettingsPlugin',
  'HostTypeSettingsPlugin',
];

const ownWayOut = 'Rewrite the line, or write a deploy.config.ts, which takes the place of settings.gradle.';

/** The block `stowline`, whose properties are keys of the config. */
class ConfigKeys extends DslObject {
  readonly typeName = 'stowline';
  readonly values: GroovyMap = new Map([['scripts', new Map()]]);
  protected readonly members = noMembers;

  override get(name: string): Value | undefined {
    return this.values.get(name);
  }

  override set(name: string, value: Value): boolean {
    this.values.set(name, value);
    return true;
  }

  protected override takesCall(): boolean {
    return false;
  }
}

/** What `settings.gradle` and an assembly's `deploy-settings.gradle` run against. */
export class Settings extends ScriptTarget {
  readonly typeName = 'Settings';
  readonly gradle: Gradle;
  readonly bootstrap: Bootstrap;
  readonly configKeys = new ConfigKeys();

  constructor(invocation: Invocation, known: Known) {
    super(invocation);
    this.gradle = new Gradle(invocation);
    this.bootstrap = new Bootstrap(invocation, known);
  }

  protected get members(): readonly Members<never>[] {
    return settingsMembers;
  }

  protected applyKnown(plugin: string): boolean {
    return settingsPlugins.includes(plugin);
  }

  runOperatorScript(file: string): void {
    this.gradle.runInitScripts(ownWayOut);
    this.invocation.runLocal(new GroovyFile(file, this.invocation.disk), this, { role: 'operator', wayOut: ownWayOut });
    this.gradle.fire('settingsEvaluated', this);
  }

  runAssemblyScript(file: string): void {
    const { org, name } = this.bootstrap.hostTypes.assembly;
    const wayOut = `To do without the Groovy scripts of ${org}:${name}, give it an entry under 'scripts': 'default', or a script of your own.`;
    this.invocation.run(file, this, { role: 'assembly', wayOut });
  }
}

const ownMembers: Members<Settings> = {
  get: {
    settings: (self) => self,
    gradle: (self) => self.gradle,
    settingsDir: (self) => self.directory,
    rootDir: (self) => self.directory,
    deploymentBootstrap: (self) => self.bootstrap,
    // The root is named after the assembly.
    rootProject: () => hostObject('ProjectDescriptor', { set: { name: () => null } }),
    stowline: (self) => self.configKeys,
  },
};

const settingsMembers = [ownMembers, scriptMembers];
