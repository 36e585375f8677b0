import { count, counted } from '../../output/words';
import type { Row } from '../report-data';
import { badge, button, card, element, fill, remark } from './elements';
import { isFolder } from './folders';
import { byLabel, type Model, type ShowRows } from './model';
import { folderDetails, rowDetails } from './row-details';
import { RowList } from './row-list';

/** As many as the list shows at once. */
const mostPathsUngrouped = 14;
const mostPrinted = { rows: 1000, diffs: 25 };

function choice(label: string, all: string, options: readonly (readonly [number, string])[]): HTMLSelectElement {
  const entries = options.map(([position, text]) => element('option', { value: String(position) }, text));
  return element('select', { 'aria-label': label }, element('option', { value: '' }, all), ...entries);
}

function folded(text: string): string {
  return text.normalize().toLowerCase();
}

function printed(rows: readonly Row[], model: Model): HTMLElement[] {
  const listed = rows.slice(0, mostPrinted.rows);
  const diffs = listed.filter(({ diff }) => diff).slice(0, mostPrinted.diffs);
  return [
    remark(
      `Printed: ${count(listed.length)} of ${counted(rows.length, 'path')}, and ${counted(diffs.length, 'diff')}.`,
    ),
    ...listed.map((row) =>
      element('div', {}, ...model.categoriesOf(row).map(badge), element('code', {}, model.shortPath(row.path))),
    ),
    ...diffs.map((row) => rowDetails(row, model)),
  ];
}

/** The searchable list of paths, beside the details of the selected one. */
export function explorer(model: Model): { view: HTMLElement; show: ShowRows } {
  const { rows, remarks, command } = model.data;
  const search = element('input', {
    type: 'search',
    'aria-label': 'Search',
    'aria-keyshortcuts': '/',
    placeholder: `Search paths${command === 'plan' ? ', tasks and diffs' : ' and tasks'}  ( / )`,
  });
  const category = choice(
    'Kind',
    'All kinds',
    model.categories
      .filter((each) => each.rows.length > 0)
      .map((each) => [each.position, `${each.name} (${count(each.rows.length)})`]),
  );
  const component = choice(
    'Component',
    'All components',
    model.components.toSorted(byLabel).map(({ position, label }) => [position, label]),
  );
  const status = element('span', { role: 'status' });
  const details = element('div', { class: 'details', tabindex: '0', role: 'region', 'aria-label': 'Details' });
  const paper = element('div', { class: 'paper' });
  const list = new RowList(model, (item) => {
    const nothing = remark(rows.length > 0 ? 'Nothing matches.' : `${model.data.headline}.`);
    fill(details, item ? (isFolder(item) ? folderDetails(item, model) : rowDetails(item, model)) : nothing);
    details.scrollTo(0, 0);
  });

  // Made at the first search, so that opening the page does not wait for it.
  let texts: readonly string[] | undefined;
  let matches = rows;
  let inFolders = rows.length > mostPathsUngrouped;
  const grouping = button(
    'plain',
    () => {
      inFolders = !inFolders;
      filter();
    },
    'Folders',
  );
  const filter = (): void => {
    const words = search.value.split(/\s+/).flatMap((word) => folded(model.shortPath(word)) || []);
    if (words.length > 0)
      texts ??= rows.map(({ path, task = '', access = '', diff = '' }) =>
        folded(`${model.shortPath(path)}\n${task}\n${access}\n${diff}`),
      );
    const [kind, owner] = [category, component].map(({ value }) => (value === '' ? undefined : Number(value)));
    matches = rows.filter(
      (row, position) =>
        (kind === undefined || row.categories.includes(kind)) &&
        (owner === undefined || row.component === owner) &&
        words.every((word) => texts?.[position]?.includes(word)),
    );
    fill(status, `${count(matches.length)} of ${counted(rows.length, 'path')}`);
    grouping.setAttribute('aria-pressed', String(inFolders));
    list.show(matches, inFolders);
  };
  const show: ShowRows = (wanted) => {
    search.value = '';
    category.value = String(wanted.category ?? '');
    component.value = String(wanted.component ?? '');
    filter();
    list.view.focus({ preventScroll: true });
    view.scrollIntoView({ block: 'nearest' });
  };

  for (const control of [search, category, component]) control.addEventListener('input', filter);
  search.addEventListener('keydown', ({ key, isComposing }) => {
    if (key === 'Enter' && !isComposing) list.view.focus();
  });
  addEventListener('keydown', (event) => {
    if (event.key !== '/' || event.target === search || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    search.focus();
  });
  addEventListener('beforeprint', () => fill(paper, ...printed(matches, model)));
  addEventListener('afterprint', () => fill(paper));

  const reset = button('plain', () => show({}), 'Reset');
  const view = card(
    command === 'plan' ? 'Changes' : 'Paths',
    element('div', { class: 'toolbar', role: 'search' }, search, category, component, grouping, reset, status),
    element('div', { class: rows.length > 0 ? 'panes' : 'panes empty' }, list.view, details),
    remarks.diffs !== '' && remark(remarks.diffs),
    paper,
  );
  filter();
  return { view, show };
}
