import type { Plugin } from 'stowline';
import { rootPlugin } from '../support/root-plugin';
import { addArchives } from './infrastructure-deployment';

/** Extracts the assembly's own `share` archives, in the root's file set `share`. */
export function assemblyShareDeploymentPlugin(): Plugin {
  return rootPlugin('assembly-share', (root) =>
    root.deployment((d) => d.target.includeShare && addArchives(root, d, 'share', d.target.shareDirectory)),
  );
}
