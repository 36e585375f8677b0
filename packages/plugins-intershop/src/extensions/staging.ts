import type { Extension } from 'stowline';
import { oneOf, text } from '../support/checks';
import { absent, defineSettings, lacking } from '../support/define-settings';

export interface StagingSettings {
  /** This system's part in data replication. Default: `none`. */
  readonly systemType: 'editing' | 'live' | 'none';
  /** Deployed as `replication-clusters.xml`. An editing system needs it. */
  readonly replicationClustersFile?: string;
}

/** This system's part in data replication. */
export const staging: Extension<StagingSettings> = defineSettings<StagingSettings>({
  name: 'staging',
  checks: { systemType: oneOf('editing', 'live', 'none'), replicationClustersFile: text },
  defaults: () => ({ systemType: 'none' }),
  missing: (settings, { target }) =>
    target.includeShare && settings.systemType === 'editing' ? lacking(settings, ['replicationClustersFile']) : [],
  faults: ({ replicationClustersFile }, project) =>
    project.target.includeShare ? absent(project, 'file', 'replicationClustersFile', replicationClustersFile) : [],
});
