import { basename } from 'node:path';
import { driftIn, EditDiffs } from '@stowline/core/edits/entry';
import { largestDiffedFile } from '@stowline/core/plan/entry';
import type { ListedResource, Listing, Session } from '@stowline/core/run/entry';
import { lstatIfPresent } from '@stowline/core/support/entry';
import { count, counted } from '../output/words';
import { withinBudget } from './bounded-diffs';
import { ComponentTable } from './component-table';
import { headingOf } from './heading';
import type { Category, ReportData, Row } from './report-data';

/** The most pressing first. */
const categories: Readonly<Record<ListedResource['state'], Category>> = {
  missing: { name: 'Missing', kind: 'danger', isCounted: true, concern: 'Was deployed, and is gone.' },
  'type-changed': { name: 'Other type', kind: 'danger', isCounted: true, concern: 'Something else is in its place.' },
  modified: { name: 'Modified', kind: 'caution', isCounted: true, concern: 'Its content or mode is not as deployed.' },
  unreadable: { name: 'Unreadable', kind: 'caution', isCounted: true, concern: 'It could not be checked.' },
  exempt: { name: 'Exempt', kind: 'neutral', isCounted: true },
  unknown: { name: 'Unknown', kind: 'neutral', isCounted: true },
  ok: { name: 'Clean', kind: 'good', isCounted: true },
};

function headlineOf(resources: readonly ListedResource[]): string {
  const deployed = resources.filter(({ state }) => state !== 'unknown');
  const drifted = deployed.filter(({ state }) => !['ok', 'exempt'].includes(state)).length;
  if (deployed.length === 0) return 'Nothing is deployed';
  return `${drifted > 0 ? `Drift in ${count(drifted)} of` : 'No drift in'} ${counted(deployed.length, 'deployed path')}`;
}

/** By path. Edited files come before missing ones, and a path that is left out has `undefined`. */
async function editDiffs(listing: Listing, session: Session): Promise<Map<string, string | undefined>> {
  const edits = new EditDiffs(session, listing.index);
  const drift = driftIn(listing, session).sort((a, b) => Number(a.state === 'missing') - Number(b.state === 'missing'));
  const diffs = await withinBudget(
    drift.map((each) => ({
      subject: each.path,
      bytes: each.state === 'modified' ? 2 * Math.min(lstatIfPresent(each.path)?.size ?? 0, largestDiffedFile) : 0,
      diff: (mostEdits: number) => edits.of(each, mostEdits),
    })),
  );
  return new Map(drift.map(({ path }) => [path, diffs.get(path)]));
}

export async function listingReport(
  listing: Listing,
  session: Session,
  warnings: readonly string[],
): Promise<ReportData> {
  const { resources } = listing;
  const { header } = listing.index;
  const { config, site } = session;
  const diffs = await editDiffs(listing, session);
  const table = new ComponentTable();
  table.addInstalled(header, config);
  table.addFileSets(header?.fileSets);
  const order = Object.keys(categories);
  const rows = resources.map(
    ({ path, type, task, state }): Row => ({
      path,
      type,
      task: task ?? undefined,
      component: task === null ? undefined : table.positionOfTask(task),
      categories: [order.indexOf(state)],
      diff: diffs.has(path) ? diffs.get(path) : '',
    }),
  );
  const members = [...table.components.keys()].slice(1);
  return {
    command: 'listing',
    name: header?.assembly?.name ?? basename(site.installationDirectory),
    headline: headlineOf(resources),
    ...headingOf({ ...header, host: config?.context.host }),
    warnings,
    steps: [],
    categories: Object.values(categories),
    components: table.components.map((component, position) => ({
      ...component,
      to: component.from,
      dependencies: position === 0 ? members : [],
    })),
    rows: rows.sort((a, b) => (a.categories[0] ?? 0) - (b.categories[0] ?? 0)),
    remarks: {
      diffs: [...diffs.values()].includes(undefined)
        ? "To keep this page quick, some diffs are left out. 'deploy diff' prints them all."
        : '',
      graph: 'What is installed, from the index. It does not record which component depends on which.',
    },
  };
}
