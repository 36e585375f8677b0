import { loadConfig } from '../../config/load-config';
import { FileDigests } from '../../repository/file-digests';
import { resolveRequestOf } from '../../run/evaluate';
import type { ConfiguredSession } from '../../run/session';
import { fleetPlugins } from '../plugins';
import type { ReleaseEntry } from '../release/manifest';
import type { HostOverlay } from '../release/running-release';
import { ModulePool } from './module-pool';
import { ObjectTable } from './object-table';
import { toolEntries } from './tool-entries';

/** Whom a config is evaluated for. */
export interface Audience {
  readonly hostType?: string;
  readonly environment?: string;
  readonly host?: string;
  readonly overlay?: HostOverlay;
}

/** What the releases that one command makes have in common. */
export class Freezer {
  readonly modules = new ModulePool();
  readonly objects: ObjectTable;
  private readonly digests: FileDigests;
  private tool: readonly ReleaseEntry[] | undefined;

  constructor(readonly session: ConfiguredSession) {
    // A memo keeps only what its last run used, so the loaders' own must not be shared.
    const baseDirectory = `${session.site.configDirectory}#release`;
    this.digests = new FileDigests({ ...resolveRequestOf(session), baseDirectory });
    this.objects = new ObjectTable(this.digests);
  }

  get toolEntries(): readonly ReleaseEntry[] {
    this.tool ??= toolEntries(this.objects);
    return this.tool;
  }

  /** The config as a host would read it. */
  async sessionFor({ hostType, environment, host, overlay }: Audience): Promise<ConfiguredSession> {
    const { session } = this;
    const { context } = session.config;
    const config = await loadConfig({
      file: session.configFile,
      site: session.site,
      loader: session.loader,
      context: { ...context, hostType, environment, host: host ?? context.host },
      builtInPlugins: session.options
        .builtInPlugins()
        .flatMap((plugin) => (plugin.name === 'fleet' ? fleetPlugins(overlay) : plugin)),
    });
    return { ...session, config, site: config.site, plugins: config.plugins, limits: config.limits };
  }

  async close(): Promise<void> {
    this.digests.save();
    await this.modules.close();
  }
}
