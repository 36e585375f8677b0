import { withConfig, withEvaluated } from '@stowline/core/run/entry';
import type { Invocation } from '../command';
import { table } from '../output/words';

export async function run({ options, terminal }: Invocation): Promise<void> {
  const nodes = await withConfig(options, (session) =>
    withEvaluated(session, async ({ graph }) => [...graph.tasks.nodes.values()]),
  );
  const depthOf = (path: string): number => path.split(':').length;
  const tasks = nodes
    .map(({ path, definition, enabled, dependsOn, mustRunAfter, finalizedBy }) => ({
      path,
      description: definition?.description ?? '',
      enabled,
      dependsOn,
      mustRunAfter,
      finalizedBy,
    }))
    .sort((a, b) => depthOf(a.path) - depthOf(b.path) || (a.path < b.path ? -1 : 1));
  const rowOf = ({ path, description, enabled, dependsOn }: (typeof tasks)[number]): string[] => [
    path,
    [
      description,
      enabled ? '' : '(disabled)',
      terminal.options.verbose && dependsOn.length > 0 ? `Depends on ${dependsOn.join(', ')}.` : '',
    ]
      .filter(Boolean)
      .join(' '),
  ];
  terminal.result(
    () => ({ tasks }),
    () => table(tasks.map(rowOf)),
  );
}
