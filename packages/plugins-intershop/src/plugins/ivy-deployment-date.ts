import { readFileSync } from 'node:fs';
import type { Plugin, Project } from 'stowline';
import { rootPlugin } from '../support/root-plugin';

function deployDatedDescriptor(root: Project): void {
  root.deployment(async (d) => {
    if (root.module?.format !== 'ivy') return;
    const { includeShare, includeLocal, shareDirectory, localDirectory } = d.target;
    const names = new Map<string, string>();
    if (includeLocal) names.set(localDirectory, 'localIvy');
    if (includeShare) names.set(shareDirectory, 'shareIvy');
    const refreshKey = readFileSync(await root.fetch('descriptor'), 'latin1');
    // As Ivy writes `publication`, in UTC.
    const date = new Date().toISOString().replace(/\D/g, '').slice(0, 14);
    for (const [into, name] of names) {
      d.files.add(name, { from: root.artifacts({ descriptor: true }), into, refreshKey });
      d.filters.xmlContent(name, {
        dir: into,
        include: 'ivy.xml',
        withXml: (document) => document.get('/ivy-module/info').setAttribute('deployment', date),
      });
    }
  });
}

/** Deploys the assembly's `ivy.xml` with the date of the last run that changed something. */
export function ivyDeploymentDatePlugin(): Plugin {
  return rootPlugin('ivy-deployment-date', deployDatedDescriptor);
}
