import { basename } from 'node:path';
import {
  declarationDiff,
  declaredVersions,
  isDeclaration,
  type Notice,
  type RunResult,
} from '@stowline/core/run/entry';
import { accessOf } from '../output/run-result';
import { counted } from '../output/words';
import { type BoundedDiffs, boundedDiffs } from './bounded-diffs';
import { ComponentTable } from './component-table';
import { headingOf } from './heading';
import type { Category, ReportData, Row } from './report-data';

/** The most pressing first. */
const categories = {
  conflict: { name: 'Conflict', kind: 'danger', concern: 'Both sides changed. The live file stays as it is.' },
  overwritten: { name: 'Overwritten', kind: 'danger', concern: 'A change made on this host will be replaced.' },
  removed: { name: 'Edit removed', kind: 'danger', concern: 'Edited on this host, and will be removed.' },
  purged: { name: 'Purged', kind: 'danger', concern: 'Never deployed by Stowline, and will be removed.' },
  'backed-up': { name: 'Backed up', kind: 'caution', concern: 'Copied aside, then replaced or removed.' },
  merged: { name: 'Merged', kind: 'caution', concern: 'A local edit will be merged with the new version.' },
  restored: { name: 'Restored', kind: 'caution', concern: 'Deleted on this host, and will be put back.' },
  kept: { name: 'Kept', kind: 'caution', concern: 'Differs from the release, and stays as it is.' },
  declared: {
    name: 'Declaration',
    kind: 'caution',
    concern: 'A command, unit, check or other declaration comes, goes or changes.',
  },
  adopted: {
    name: 'Adopted',
    kind: 'neutral',
    concern: 'Is there already as shipped, and will be removed once a release drops it.',
  },
  remove: { name: 'Remove', kind: 'danger', isCounted: true, concern: 'Will be gone from the target.' },
  update: { name: 'Update', kind: 'changed', isCounted: true },
  create: { name: 'Create', kind: 'good', isCounted: true },
} as const satisfies Record<string, Category>;

const order = Object.keys(categories);

function categoryOf({ kind, outcome }: Notice): number {
  return order.indexOf(kind === 'unknown' ? 'purged' : outcome);
}

function noteOf({ path, kind, outcome, other, conflicts = [] }: Notice): string | undefined {
  if (outcome === 'conflict')
    return `In conflict: ${conflicts.join(', ')}. The new version is put ${other?.startsWith(path) ? `beside it, as ${basename(other)}` : `in ${other}`}.`;
  if (other) return `The backup will be ${other}.`;
  return kind === 'pre-existing' ? 'It was there before Stowline.' : undefined;
}

function rowsOf(
  { changes, notices, index, adopted = [] }: RunResult,
  diffs: BoundedDiffs['diffs'],
  table: ComponentTable,
): Row[] {
  const unplaced = new Map(notices.map((notice) => [notice.path, notice]));
  const rows = changes.map((change): Row => {
    const { path, task, type, action } = change;
    const notice = 'before' in change ? unplaced.get(path) : undefined;
    if (notice) unplaced.delete(path);
    return {
      path,
      task,
      type,
      categories: [
        ...(notice ? [categoryOf(notice)] : []),
        ...(isDeclaration(change) ? [order.indexOf('declared')] : []),
        order.indexOf(action),
      ],
      component: table.positionOfTask(task),
      note: notice && noteOf(notice),
      access: accessOf(change) || undefined,
      diff: isDeclaration(change) ? declarationDiff(change, index) : diffs.get(change),
    };
  });
  // What is kept or in conflict does not change, and still belongs in a review.
  const taskBeside = new Map(unplaced.size > 0 ? changes.map(({ path, task }) => [path, task]) : []);
  for (const notice of unplaced.values()) {
    const { path, other = '' } = notice;
    const { task = taskBeside.get(other), type = 'file' } = index.records.get(path) ?? {};
    const component = task === undefined ? undefined : table.positionOfTask(task);
    rows.push({
      path,
      task,
      type,
      component,
      categories: [categoryOf(notice)],
      note: noteOf(notice),
      diff: diffs.get(notice) ?? '',
    });
  }
  for (const path of adopted) rows.push({ path, type: 'file', categories: [order.indexOf('adopted')], diff: '' });
  return rows.sort((a, b) => (a.categories[0] ?? 0) - (b.categories[0] ?? 0) || (a.path < b.path ? -1 : 1));
}

export async function planReport(result: RunResult, warnings: readonly string[]): Promise<ReportData> {
  const { graph, index, changes, steps } = result;
  const table = new ComponentTable();
  if (graph) table.addPlanned(graph);
  table.addInstalled(index.header, graph?.config);
  table.addFileSets(index.header?.fileSets, graph && declaredVersions(graph), result.modules);
  const { diffs, remark } = await boundedDiffs(result);
  const rows = rowsOf(result, diffs, table);
  const touched = new Set(changes.map(({ task }) => table.positionOfTask(task))).size;
  return {
    command: 'plan',
    name: graph?.projects.values().next().value?.name ?? '',
    headline:
      changes.length > 0
        ? `${counted(changes.length, 'change')} in ${counted(touched, 'component')}`
        : result.adopted
          ? `${counted(result.adopted.length, 'file')} to adopt`
          : 'Nothing to change',
    ...headingOf({
      ...graph?.config,
      host: graph?.config.context.host,
      hostType: graph?.resolution.hostType.name,
      environment: graph?.resolution.environment,
    }),
    warnings,
    steps,
    categories: Object.values(categories),
    components: table.components,
    rows,
    remarks: { diffs: remark, graph: 'Each component stands below those that depend on it.' },
  };
}
