import type { Artifact } from '../api/modules';
import type { Project } from '../api/project';

/**
 * Which of `artifacts` suit a platform such as `linux.sles.x86_64`: those with no classifier, and those with exactly
 * that one, or failing that with the one that lacks the distribution (`linux.x86_64`).
 */
export function suitsPlatform(platform: string, artifacts: readonly Artifact[]): (artifact: Artifact) => boolean {
  const general = platform.replace(/^([^.]+)\.[^.]+\./, '$1.');
  const hasExact = ({ name, type }: Artifact): boolean =>
    artifacts.some((other) => other.name === name && other.type === type && other.classifier === platform);
  return (artifact) =>
    !artifact.classifier ||
    artifact.classifier === platform ||
    (artifact.classifier === general && !hasExact(artifact));
}

/** For a module without a script: its `local` and `share` archives are extracted into the two target directories. */
export function defaultScript(project: Project): void {
  project.deployment((d) => {
    const matching = suitsPlatform(d.target.platform, project.module?.artifacts ?? []);
    const extract = (type: string, into: string): void =>
      void d.files.add(type, { from: project.artifacts({ type, matching, extract: true }), into, optional: true });
    if (d.target.includeLocal) extract('local', d.target.localDirectory);
    if (d.target.includeShare) extract('share', d.target.shareDirectory);
  });
}
