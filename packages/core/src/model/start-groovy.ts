import { compileAntPattern } from '../formats/ant-pattern';
import { type GroovyBuild, loadedGroovy } from '../scripts/groovy-support';
import type { ScriptLoader } from '../scripts/script-loader';
import type { LocatedScript } from './locate-scripts';
import type { ProjectGraph, ProjectNode } from './project-node';

/** Nothing, unless the config, the assembly's settings or one of `scripts` is Groovy. */
export async function startGroovy(
  { config, evaluation }: ProjectGraph,
  root: ProjectNode,
  scripts: readonly (LocatedScript | undefined)[],
  loader: { groovy?: () => Promise<unknown> } & Pick<ScriptLoader, 'defaultExportOf'>,
): Promise<GroovyBuild | undefined> {
  if (scripts.some((script) => script?.isGroovy)) await loader.groovy?.();
  return loadedGroovy()?.startBuild({
    root: root.api,
    config: config.values,
    compilePattern: compileAntPattern,
    actAs(role, work): void {
      const { author } = evaluation;
      evaluation.author = { ...author, role };
      try {
        work();
      } finally {
        evaluation.author = author;
      }
    },
  });
}
