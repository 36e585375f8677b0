import { Handlers } from '../plan/handlers';
import { planResources } from '../plan/plan-resources';
import { readPending } from '../state/pending';
import { resourceTypesOf } from '../tasks/collect-desired';
import { undeployTask } from '../tasks/define-tasks';
import { scheduleTasks } from '../tasks/schedule';
import type { InstalledGraph } from './evaluate';
import type { OpenState } from './open-state';
import { type PreparedRun, plannerFor } from './prepared-run';
import type { Session } from './session';

/** A plan with nothing desired. */
export async function prepareUndeploy(
  session: Session,
  state: OpenState,
  { graph, isComplete }: InstalledGraph,
  tasks: readonly string[] = [undeployTask],
): Promise<PreparedRun> {
  const { config, site } = session;
  const { header } = state.index;
  const schedule = graph && scheduleTasks(graph.tasks, tasks);
  const isEnabled = !schedule?.disabled.has(undeployTask);
  const isObsolete = (): boolean => isEnabled;
  const handlers = new Handlers({ config, graph, stored: header, isComplete });
  const resources = await planResources({
    desired: [],
    indexed: header?.resources ?? [],
    unsettled: readPending(site).unsettled,
    types: resourceTypesOf(session.plugins, graph),
    site,
    isObsolete,
  });
  const intent = { handlers, isObsolete, purgeUnknownFiles: (graph?.config ?? config)?.values.purgeUnknownFiles };
  const emptied = isEnabled ? { assembly: undefined, components: [], fileSets: undefined, scripts: {} } : {};
  return {
    command: 'undeploy',
    state,
    graph,
    schedule,
    resources,
    header: header && { ...header, ...emptied, resources: resources.resources },
    plan: async (suspects) => (await plannerFor(session, state.index, suspects, intent)).makePlan(),
  };
}
