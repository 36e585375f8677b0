import { type Deployment, type Project, type ProjectPlugin, suitsPlatform } from 'stowline';

/** Extracts the artifacts of one type that suit the platform, in a file set of that name unless there is one. */
export function addArchives(project: Project, d: Deployment, type: 'local' | 'share', into: string): void {
  if (d.files.has(type)) return;
  const matching = suitsPlatform(d.target.platform, project.module?.artifacts ?? []);
  d.files.add(type, { from: project.artifacts({ type, matching, extract: true }), into, optional: true });
}

/** For a component's script: deploys its `local` and `share` archives, in file sets of those names. */
export function infrastructureDeploymentPlugin(): ProjectPlugin {
  return {
    name: 'intershop:infrastructure',
    apply(project): void {
      project.deployment((d) => {
        if (d.target.includeLocal) addArchives(project, d, 'local', d.target.localDirectory);
        if (d.target.includeShare) addArchives(project, d, 'share', d.target.shareDirectory);
      });
    },
  };
}
