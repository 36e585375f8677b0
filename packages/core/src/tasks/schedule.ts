import type { TaskNode, TaskRegistry } from '../model/task-registry';
import { StowlineError } from '../support/error';
import { suggest } from '../support/suggest';

export interface ScheduledAction {
  readonly node: TaskNode;
  /** All resource tasks change the target in one transaction, so an action runs before them all or after. */
  readonly phase: 'before' | 'after';
  /** The tasks that it follows even when they fail. */
  readonly finalizes: readonly string[];
}

export interface Schedule {
  /** The selected tasks that are enabled. */
  readonly running: ReadonlySet<string>;
  /** Every task that is disabled, itself or through its group. */
  readonly disabled: ReadonlySet<string>;
  readonly changesResources: boolean;
  readonly actions: readonly ScheduledAction[];
}

type Nodes = TaskRegistry['nodes'];

/** `:web:deployFiles` and `web:deployFiles` name one task; `deployFiles` names that task of every project. */
function tasksNamed(name: string, nodes: Nodes): TaskNode[] {
  const all = [...nodes.values()];
  const matches = name.includes(':')
    ? all.filter(({ path }) => path === name || path === `:${name}`)
    : all.filter(({ path }) => path.endsWith(`:${name}`));
  if (matches.length > 0) return matches;
  const candidates = name.includes(':')
    ? nodes.keys()
    : new Set(all.map(({ path }) => path.slice(path.lastIndexOf(':') + 1)));
  const hint = `${suggest(name, candidates)} 'deploy tasks' lists them all.`;
  throw new StowlineError({ code: 'UNKNOWN_TASK', message: `There is no task ${name}.`, hint });
}

function reachable(start: Iterable<TaskNode>, nodes: Nodes, next: (node: TaskNode) => string[]): Set<TaskNode> {
  const found = new Set(start);
  for (const node of found) for (const path of next(node)) found.add(nodes.get(path) as TaskNode);
  return found;
}

function cycleError(cycle: readonly TaskNode[]): StowlineError {
  return new StowlineError({
    code: 'TASK_CYCLE',
    message: `These tasks wait for each other: ${cycle.map(({ path }) => path).join(' -> ')}.`,
    hint: 'Remove one of the dependsOn, mustRunAfter or finalizedBy between them.',
    location: cycle.map((node) => node.definition?.declared?.() ?? node.mentioned?.()).find(Boolean),
  });
}

export function scheduleTasks({ nodes }: TaskRegistry, names: readonly string[]): Schedule {
  const requested = names.flatMap((name) => tasksNamed(name, nodes));
  const selected = reachable(requested, nodes, (node) => [...node.dependsOn, ...node.finalizedBy]);
  const switchedOff = [...nodes.values()].filter((node) => !node.enabled);
  const disabled = new Set([...reachable(switchedOff, nodes, (node) => node.members)].map(({ path }) => path));
  const finalized = new Map<string, string[]>();
  for (const node of selected) {
    for (const finalizer of node.finalizedBy)
      finalized.set(finalizer, [...(finalized.get(finalizer) ?? []), node.path]);
  }

  const actions: ScheduledAction[] = [];
  /** For each visited task: whether it comes after the files change, and the action that it waits for there. */
  const visited = new Map<TaskNode, { isLate: boolean; lateAction?: TaskNode }>();
  const trail: TaskNode[] = [];
  const visit = (node: TaskNode): { isLate: boolean; lateAction?: TaskNode } => {
    const known = visited.get(node);
    if (known) return known;
    if (trail.includes(node)) throw cycleError([...trail.slice(trail.indexOf(node)), node]);
    trail.push(node);
    const finalizes = finalized.get(node.path) ?? [];
    const earlier = [...node.dependsOn, ...node.mustRunAfter, ...finalizes]
      .map((path) => nodes.get(path) as TaskNode)
      .filter((other) => selected.has(other))
      .map(visit);
    trail.pop();
    const isResource = node.definition?.kind === 'resource';
    const isLate = isResource || earlier.some((other) => other.isLate);
    let lateAction = earlier.find((other) => other.lateAction)?.lateAction;
    if (isResource && lateAction) throw actionBetween(lateAction, node);
    if (node.definition?.action && !disabled.has(node.path)) {
      const runsAnyway =
        finalizes.length === 0 ||
        requested.includes(node) ||
        [...selected].some((other) => other.dependsOn.includes(node.path));
      if (runsAnyway || finalizes.some((path) => !disabled.has(path)))
        actions.push({ node, phase: isLate ? 'after' : 'before', finalizes });
      if (isLate) lateAction = node;
    }
    const result = { isLate, lateAction };
    visited.set(node, result);
    return result;
  };
  for (const node of selected) visit(node);

  const running = [...selected].filter(({ path }) => !disabled.has(path));
  const changesResources = running.some((node) => node.definition?.kind === 'resource');
  return { running: new Set(running.map(({ path }) => path)), disabled, changesResources, actions };
}

function actionBetween(action: TaskNode, resourceTask: TaskNode): StowlineError {
  return new StowlineError({
    code: 'TASK_BETWEEN_RESOURCES',
    message: `${action.path} would have to run after some files change and before those of ${resourceTask.path}.`,
    hint: 'All files change in one transaction. Let the task run before all of them or after.',
    location: action.definition?.declared?.(),
  });
}
