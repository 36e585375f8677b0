import { count, counted } from '../../output/words';
import { badge, button, card, element, remark, scroller } from './elements';
import { type CountedCategory, type Model, type ShowRows, versionText } from './model';

const mostPathsNamed = 2;
const phases: Readonly<Record<string, string>> = {
  validate: 'Validate',
  before: 'Before',
  after: 'After',
  verify: 'Check',
  error: 'On error',
};

export function header({ data, components: [root] }: Model): HTMLElement {
  const facts = data.facts.map(({ label, name }) =>
    element('div', {}, element('dt', {}, label), element('dd', {}, name)),
  );
  return element(
    'header',
    {},
    element('p', { class: 'brand' }, `Stowline ${data.command}`),
    element('h1', {}, data.name, ' ', element('span', { class: 'version' }, root && versionText(root))),
    element('p', { class: 'headline' }, data.headline),
    element('dl', { class: 'facts' }, ...facts),
  );
}

export function tiles(model: Model, show: ShowRows): HTMLElement {
  const made = model.counted.map(({ name, kind, rows, position }) => {
    const number = element('strong', {}, count(rows.length));
    const tile = button(`tile ${kind}`, () => show({ category: position }), number, ' ', name);
    tile.disabled = rows.length === 0;
    return tile;
  });
  return element('div', { class: 'tiles', role: 'group', 'aria-label': 'Totals' }, ...made);
}

function concernOf(category: CountedCategory, model: Model, show: ShowRows): HTMLElement {
  const { rows, concern, position, kind } = category;
  const named = rows.slice(0, mostPathsNamed).map(({ path }) => model.shortPath(path));
  const more = rows.length > named.length ? ` and ${count(rows.length - named.length)} more` : '';
  return button(
    `concern ${kind}`,
    () => show({ category: position }),
    element('strong', {}, count(rows.length)),
    element('span', {}, badge(category), ' ', concern, element('code', {}, named.join(', ') + more)),
  );
}

function attention(model: Model, show: ShowRows): HTMLElement {
  const { warnings, command } = model.data;
  const concerns = model.categories.filter(({ concern, rows }) => concern && rows.length > 0);
  const allClear = command === 'plan' ? 'No local edit is touched, and nothing is removed.' : 'Nothing has drifted.';
  const list = element('ul', { class: 'warnings' }, ...warnings.map((text) => element('li', {}, text)));
  return card(
    'Needs attention',
    ...concerns.map((category) => concernOf(category, model, show)),
    warnings.length > 0 && scroller(counted(warnings.length, 'warning'), list),
    concerns.length + warnings.length === 0 && element('p', { class: 'clear good' }, allClear),
  );
}

function pairs(
  title: string,
  whenEmpty: string,
  entries: readonly (readonly [term: string, text: string, lines?: readonly string[]])[],
): HTMLElement {
  if (entries.length === 0) return card(title, remark(whenEmpty));
  const items = entries.map(([term, text, lines = []]) =>
    element(
      'div',
      {},
      element('dt', {}, term),
      element('dd', {}, text, ...lines.map((line) => element('code', {}, line))),
    ),
  );
  return card(`${title} (${count(entries.length)})`, scroller(title, element('dl', { class: 'pairs' }, ...items)));
}

/** What a reviewer should have seen before scrolling. */
export function overview(model: Model, show: ShowRows): HTMLElement {
  if (model.data.command === 'listing') return attention(model, show);
  const versions = model.components
    .filter(({ from, to }) => from !== to)
    .map((component) => [component.module ?? '', versionText(component)] as const);
  const steps = Object.entries(phases).flatMap(([phase, word]) =>
    model.data.steps
      .filter((step) => step.phase === phase)
      .map(({ description, details }) => [word, description, details] as const),
  );
  return element(
    'div',
    { class: 'overview' },
    attention(model, show),
    element(
      'div',
      { class: 'stack' },
      pairs('Steps that will run', 'None.', steps),
      pairs('Version changes', 'No module changes its version.', versions),
    ),
  );
}
