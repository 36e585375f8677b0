import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import type { DeploymentConfig, Project } from 'stowline';
import { at, type GroovyFile, here, type Position, textOf, unsupported, type Value } from '../../groovy';
import { fileOf } from '../values';

export const targetKeys = ['localDirectory', 'shareDirectory', 'platform', 'instanceId', 'javaHome'] as const;
export const installationKeys = ['user', 'userGroup', 'indexLocation', 'postInstallDirectory'] as const;
type Key = (typeof targetKeys)[number] | (typeof installationKeys)[number];

/** Two installations may keep their indexes in one folder. */
function stateBeside(index: string): string {
  return join(dirname(index), basename(index) === 'index.idx' ? '.deploy' : `.deploy-${basename(index)}`);
}

/**
 * The settings that Stowline needs before it resolves the assembly: where the state and the target are, and whose.
 * Scripts assign them later than that, so they are read in a first look and compared afterwards.
 */
export class Settled {
  private readonly assigned = new Map<Key, { readonly position: Position; readonly value: Value }>();

  constructor(private readonly settingsDirectory: GroovyFile) {}

  assign(key: Key, value: Value): void {
    const isFile = /Directory|Home|Location/.test(key) && value !== null;
    this.assigned.set(key, { position: here(), value: isFile ? fileOf(value, this.settingsDirectory) : value });
  }

  valueOf(key: Key): Value | undefined {
    return this.assigned.get(key)?.value;
  }

  /** What starts at `settingsDir` stays relative, so that a bundle puts it into the host's installation. */
  inConfig(key: Key): string | undefined {
    const value = this.valueOf(key) ?? undefined;
    const text = value === undefined ? undefined : textOf(value);
    const { path } = this.settingsDirectory;
    const own = text && `${text}${sep}`.startsWith(path + sep) ? `.${sep}${relative(path, text)}` : text;
    if (own && key === 'indexLocation') return stateBeside(own);
    return own && key === 'postInstallDirectory' ? join(own, 'postinstall') : own;
  }

  /** Refuses a value that differs from the one by which the run goes. */
  check(project: Project): void {
    if (this.assigned.size === 0) return;
    const { target, site, user, userGroup } = project;
    const { installationDirectory: base, stateDirectory, postInstallDirectory = join(base, 'postinstall') } = site;
    const actual = { ...target, user, userGroup, indexLocation: stateDirectory, postInstallDirectory };
    for (const [key, { position }] of this.assigned) {
      const start = key === 'javaHome' ? site.configDirectory : /Directory|Location/.test(key) ? base : undefined;
      const given = this.inConfig(key);
      const wanted = given && start ? resolve(start, given) : given;
      if (wanted === undefined || wanted === actual[key]) continue;
      const message = `'${key}' is set to ${wanted}, but was settled as ${actual[key] ?? 'nothing'} before this script ran.`;
      const advice = 'Set it in the config, from values that need neither the assembly nor a project.';
      throw at(position, () => unsupported(message, advice));
    }
  }

  toConfig(): Partial<DeploymentConfig> {
    const [local, share] = [this.inConfig('localDirectory'), this.inConfig('shareDirectory')];
    const others = Object.fromEntries(targetKeys.slice(2).map((key) => [key, this.inConfig(key)]));
    const localDirectory = local ?? share;
    return {
      target: localDirectory === undefined ? undefined : { ...others, localDirectory, shareDirectory: share },
      user: this.inConfig('user'),
      userGroup: this.inConfig('userGroup'),
      stateDirectory: this.inConfig('indexLocation'),
      postInstallDirectory: this.inConfig('postInstallDirectory'),
    };
  }
}
