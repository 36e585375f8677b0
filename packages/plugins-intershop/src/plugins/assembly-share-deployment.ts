import { type Artifact, type Deployment, type Plugin, type Project, suitsPlatform } from 'stowline';
import { rootPlugin } from '../support/root-plugin';

/** Intershop's is the `share` artifact of that name. Stowline's earlier releases have a type of their own. */
export function isBranding({ name, type }: Artifact): boolean {
  return type === 'branding' || (type === 'share' && name === 'branding');
}

const withBrandingApart = new WeakSet<Project>();

/** Gives the branding the file set `branding`, by which a release tells it from what components ship. */
export function keepBrandingApart(root: Project): void {
  withBrandingApart.add(root);
}

function addShare(root: Project, d: Deployment): void {
  if (!d.target.includeShare || d.files.has('share')) return;
  const suits = suitsPlatform(d.target.platform, root.module?.artifacts ?? []);
  const add = (name: string, isWanted: (artifact: Artifact) => boolean): void => {
    const matching = (artifact: Artifact): boolean => isWanted(artifact) && suits(artifact);
    d.files.add(name, {
      from: root.artifacts({ matching, extract: true }),
      into: d.target.shareDirectory,
      optional: true,
    });
  };
  const isApart = withBrandingApart.has(root);
  add('share', (artifact) => (isBranding(artifact) ? !isApart : artifact.type === 'share'));
  if (isApart) add('branding', isBranding);
}

/** Extracts the assembly's own `share` archives and its branding, in the root's file set `share`. */
export function assemblyShareDeploymentPlugin(): Plugin {
  return rootPlugin('assembly-share', (root) => root.deployment((d) => addShare(root, d)));
}
