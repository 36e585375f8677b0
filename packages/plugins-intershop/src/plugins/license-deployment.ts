import type { Plugin, Project } from 'stowline';
import { type LicenseSettings, license } from '../extensions/license';
import { operatorPath } from '../support/define-settings';
import { given, rootPlugin } from '../support/root-plugin';

function deployLicense(root: Project): void {
  root.deployment((d) => {
    const { licenseFile } = root.get(license);
    if (!d.target.includeShare || licenseFile === undefined) return;
    d.files.add('license', {
      from: operatorPath(root, licenseFile),
      into: d.target.share('system/license'),
      rename: () => 'license.xml',
      replaces: true,
      // It is signed.
      filtered: false,
    });
  });
}

/** Deploys the operator's licence as `system/license/license.xml`. */
export function licenseDeploymentPlugin(settings?: LicenseSettings): Plugin {
  return rootPlugin('license', deployLicense, given(license, settings));
}
