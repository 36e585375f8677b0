import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Assembly } from '../api/modules';
import type { LoadedConfig } from '../config/load-config';
import type { ResolveRequest } from '../resolve/resolution';
import { settingsArtifactOf } from '../scripts/choose-script';
import type { ScriptLoader } from '../scripts/script-loader';
import { unpackScript } from '../scripts/unpack-script';
import { StowlineError } from '../support/error';
import { sha256 } from '../support/hash';

type AssemblyHook = NonNullable<ResolveRequest['onAssembly']>;

/** What an assembly has to say at deployment before its components are selected: its requirements and its settings. */
export class AssemblySetup {
  /** The SHA-256 of the settings script, as the index keeps it. */
  readonly hashes: Record<string, string> = {};

  /** `config` is replaced by one with the assembly's settings. `installed` has the hashes of a deployment that is evaluated again. */
  constructor(
    public config: LoadedConfig,
    private readonly session: {
      readonly loader: ScriptLoader;
      readonly cacheDirectory: string;
      /** Sees the script's hash before it runs, and may throw. */
      admitScripts?(hashes: Readonly<Record<string, string>>): void;
    },
    readonly installed?: Readonly<Record<string, string>>,
  ) {}

  readonly run: AssemblyHook = async (assembly, fetch) => {
    if (!this.installed) await this.warnOfRequirements(assembly);
    return this.takeSettings(assembly, fetch);
  };

  /** Returns the confs to deploy beside the host type's. `fetch` holds the script to the lock. */
  readonly takeSettings: AssemblyHook = async (assembly, fetch) => {
    const artifact = settingsArtifactOf(assembly, this.config.values);
    const isGroovy = artifact?.type === 'deploy-settings-gradle';
    const key = `${assembly.org}:${assembly.name} settings`;
    // What was deployed without its Groovy settings is evaluated without them.
    if (!artifact || (isGroovy && this.installed && !this.installed[key])) return [];
    const fetched = await fetch(artifact);
    this.hashes[key] = sha256(readFileSync(fetched));
    if (this.installed && this.installed[key] !== this.hashes[key]) {
      const message = `The settings script of ${assembly.org}:${assembly.name} is not the one that was deployed.`;
      throw new StowlineError({ code: 'SCRIPT_CHANGED', message, hint: "Run 'deploy deploy' to take it." });
    }
    this.session.admitScripts?.(this.hashes);
    const { loader, cacheDirectory } = this.session;
    const file =
      artifact.ext === 'zip' ? await unpackScript(fetched, { limits: this.config.limits, cacheDirectory }) : fetched;
    const { runSettings } = await import('./run-settings');
    const { config, confs } = await runSettings(file, assembly, this.config, loader, isGroovy);
    this.config = config;
    return confs;
  };

  private async warnOfRequirements(assembly: Assembly): Promise<void> {
    if (!assembly.extraInfo.some(({ name }) => name.startsWith('requires'))) return;
    const { values, site } = this.config;
    const javaHome = values.target.javaHome ?? process.env.JAVA_HOME;
    const { checkRequirements } = await import('./check-requirements');
    const warnings = await checkRequirements(assembly, javaHome ? resolve(site.configDirectory, javaHome) : undefined);
    for (const warning of warnings) site.reporter.warn(warning);
  }
}
