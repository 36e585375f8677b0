import type { Extension } from 'stowline';
import { text } from '../support/checks';
import { absent, defineSettings, lacking } from '../support/define-settings';

export interface LicenseSettings {
  /** Deployed as `system/license/license.xml` in the share. */
  readonly licenseFile?: string;
}

/** The licence file that goes into the share. */
export const license: Extension<LicenseSettings> = defineSettings<LicenseSettings>({
  name: 'license',
  checks: { licenseFile: text },
  missing: (settings, { target }) => (target.includeShare ? lacking(settings, ['licenseFile']) : []),
  faults: ({ licenseFile }, project) =>
    project.target.includeShare ? absent(project, 'file', 'licenseFile', licenseFile) : [],
});
