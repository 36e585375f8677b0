import { count } from '../../output/words';
import { badge, button, card, element, scroller, shareTabStop } from './elements';
import { byLabel, type CountedComponent, type Model, type ShowRows, versionText } from './model';

/** The table of components, those that need attention first. */
export function componentCounts(model: Model, show: ShowRows): HTMLElement {
  const rank = (component: CountedComponent): number => model.statusOf(component)?.position ?? model.categories.length;
  const drift = model.categories.filter(({ isCounted }) => !isCounted);
  const buttons: HTMLElement[] = [];
  const lines = model.components
    .toSorted((a, b) => rank(a) - rank(b) || byLabel(a, b))
    .map((component) => {
      const { label, position, counts } = component;
      const name = button('link', () => show({ component: position }), label);
      buttons.push(name);
      const badges = drift
        .filter((category) => counts[category.position])
        .map((category) => badge({ ...category, name: `${count(counts[category.position] ?? 0)} ${category.name}` }));
      const numbers = model.counted.map(({ position: column, kind }) =>
        element('td', { class: `number ${counts[column] ? kind : 'zero'}` }, count(counts[column] ?? 0)),
      );
      return element(
        'tr',
        {},
        element('th', { scope: 'row' }, name, ...badges),
        element('td', {}, versionText(component)),
        ...numbers,
      );
    });
  shareTabStop(buttons);
  const head = element(
    'tr',
    {},
    ...['Component', 'Version'].map((name) => element('th', { scope: 'col' }, name)),
    ...model.counted.map(({ name }) => element('th', { scope: 'col', class: 'number' }, name)),
  );
  const table = element('table', {}, element('thead', {}, head), element('tbody', {}, ...lines));
  return card('Components', scroller('Counts per component', table));
}
