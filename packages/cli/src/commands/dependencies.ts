import { type ResolvedModule, resolveDeployment } from '@stowline/core/resolve/entry';
import { AssemblySetup, resolveRequestOf, withConfig } from '@stowline/core/run/entry';
import type { Invocation } from '../command';
import { dependencyGraph, type GraphFormat } from '../output/dependency-graph';
import { dependencyTree } from '../output/dependency-tree';

function summarize({ module: { org, name, revision }, repository, edges }: ResolvedModule): object {
  return { org, name, revision, repository, dependencies: edges };
}

export async function run({ flags, options, terminal }: Invocation<{ format?: GraphFormat | 'tree' }>): Promise<void> {
  const resolution = await withConfig(options, (session) =>
    resolveDeployment({
      ...resolveRequestOf(session),
      descriptorsOnly: true,
      onAssembly: new AssemblySetup(session.config, session).run,
    }),
  );
  await resolution.close();
  const { assembly, hostType, environment, components, edges } = resolution;
  const { format = 'tree' } = flags;
  if (edges.length === 0) terminal.info('The config names no assembly and no module.');
  terminal.result(
    () => ({
      assembly: assembly && summarize(assembly),
      hostType: hostType.name,
      environment,
      components: components.map(summarize),
      dependencies: edges,
    }),
    () => (format === 'tree' ? dependencyTree(resolution, terminal.colors) : dependencyGraph(resolution, format)),
  );
}
