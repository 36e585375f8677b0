import type { Module } from '../api/modules';
import type { LocatedScript } from '../model/locate-scripts';
import type { ProjectGraph, ProjectNode } from '../model/project-node';
import { formatId, moduleKey } from '../repository/module-id';
import { isForOtherHosts } from '../resolve/is-for-other-hosts';
import type { Resolution, ResolvedModule } from '../resolve/resolution';
import { selectArtifacts } from './list-sources';

/** A string literal, whatever the descriptor holds. */
function quoted(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;
}

function warningFor(module: Module, platform: string): string {
  const { name, format, artifacts } = module;
  const start = `${formatId(module)} deploys nothing`;
  if (artifacts.some(({ type }) => type === 'local' || type === 'share'))
    return `${start}: none of its archives is for the platform ${platform}. Check 'target.platform'.`;
  const isClasspath = format === 'maven' && artifacts.every(({ ext }) => ext === 'jar');
  if (artifacts.length === 0 && (!isClasspath || module.dependencies.length === 0))
    return `${start}: it has no script and no artifacts. Name a file of it, as in '${formatId(module)}:bin@zip'.`;
  const isPacked = artifacts.length > 0 && artifacts.every(({ ext }) => /^(?:zip|tgz|tar(?:\.\w+)?)$/.test(ext));
  const from = isClasspath
    ? `classpath(${quoted(formatId(module))})`
    : `project.artifacts(${isPacked ? '{ extract: true }' : ''})`;
  const into = isPacked ? name : artifacts.some(({ ext }) => ext === 'war') ? 'webapps' : 'lib';
  return `${start}: it has no script, and no archive of the type local or share.
Add scripts: { ${quoted(moduleKey(module))}: ${quoted(`./${name}.ts`)} } to the config, and write that file:
  import { ${isClasspath ? 'classpath, ' : ''}defineComponent } from 'stowline';
  export default defineComponent((project) => {
    project.deployment((d) => d.files.add('files', { from: ${from}, into: ${quoted(into)} }));
  });`;
}

/** Warns of each module under `components` that no script deploys anything of. */
export function warnOfIdleComponents(
  { projects, config }: ProjectGraph,
  { requested }: Pick<Resolution, 'requested'>,
  scripts: ReadonlyMap<ResolvedModule, LocatedScript>,
): void {
  if (requested.size === 0) return;
  const all = [...projects.values()];
  const sources = all.flatMap(({ declarations }) => declarations.files.all.flatMap((set) => set.sources));
  const seen = new Set<ProjectNode>();
  const deploysItself = (project: ProjectNode): boolean =>
    scripts.get(project.resolved as ResolvedModule)?.file !== undefined ||
    project.module?.artifacts.some((artifact) => isForOtherHosts(artifact, project.target)) ||
    project.declarations.resources.all.length > 0 ||
    project.declarations.files.all.some(
      (set) =>
        set.options.content || set.sources.some((source) => typeof source === 'string' || source.kind !== 'artifacts'),
    ) ||
    sources.some(
      (source) =>
        typeof source === 'object' &&
        source.kind === 'artifacts' &&
        source.project === project.path &&
        (source.descriptor || selectArtifacts(project, source).length > 0),
    );
  // A module with no files of its own stands for those that it depends on.
  const deploys = (project: ProjectNode | undefined): boolean => {
    if (!project?.resolved || seen.has(project)) return false;
    seen.add(project);
    if (deploysItself(project)) return true;
    const below = project.resolved.module.artifacts.length > 0 ? [] : project.resolved.edges;
    return below.some(({ selected }) =>
      deploys(all.find(({ module }) => module && formatId(module) === formatId(selected))),
    );
  };
  for (const resolved of new Set(requested.values())) {
    const project = all.find((candidate) => candidate.resolved === resolved);
    seen.clear();
    if (project && !deploys(project)) config.site.reporter.warn(warningFor(resolved.module, project.target.platform));
  }
}
