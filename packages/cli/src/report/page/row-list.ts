import type { Row } from '../report-data';
import { badge, element, fill, positionAfter } from './elements';
import type { Model } from './model';

const rowHeight = 32;
/** More than the tallest list shows, so that its size need not be watched. */
const rowsRendered = 40;
const rowsAbove = 8;

/** A list box of any length, of which only the rows in view exist. */
export class RowList {
  private readonly canvas = element('div', { class: 'canvas', role: 'presentation' });
  readonly view = element('div', { class: 'rows', role: 'listbox', tabindex: '0', 'aria-label': 'Paths' }, this.canvas);
  private rows: readonly Row[] = [];
  private selected = 0;

  constructor(
    private readonly model: Model,
    private readonly onSelect: (row: Row | undefined) => void,
  ) {
    this.view.addEventListener('scroll', () => this.render());
    this.view.addEventListener('keydown', (event) => {
      const next = positionAfter(event, this.selected, this.rows.length);
      if (next === undefined) return;
      event.preventDefault();
      this.select(next);
    });
  }

  show(rows: readonly Row[]): void {
    this.rows = rows;
    this.canvas.style.height = `${rows.length * rowHeight}px`;
    this.select(0);
  }

  private select(position: number): void {
    const { view } = this;
    const top = position * rowHeight;
    this.selected = position;
    view.scrollTop = Math.min(top, Math.max(view.scrollTop, top + rowHeight - view.clientHeight));
    this.render();
    this.onSelect(this.rows[position]);
  }

  private render(): void {
    const first = Math.max(0, Math.floor(this.view.scrollTop / rowHeight) - rowsAbove);
    const positions = new Set(Array.from({ length: rowsRendered }, (_, offset) => first + offset));
    // A screen reader is told of the selected row wherever the list has been scrolled to.
    positions.add(this.selected);
    fill(this.canvas, ...[...positions].map((position) => this.option(position)));
    if (this.rows.length > 0) this.view.setAttribute('aria-activedescendant', `row-${this.selected}`);
    else this.view.removeAttribute('aria-activedescendant');
  }

  private option(position: number): HTMLElement | undefined {
    const row = this.rows[position];
    if (!row) return undefined;
    const path = this.model.shortPath(row.path);
    const nameStart = path.search(/[^/\\]*$/);
    const option = element(
      'div',
      {
        id: `row-${position}`,
        role: 'option',
        'aria-selected': String(position === this.selected),
        'aria-posinset': String(position + 1),
        'aria-setsize': String(this.rows.length),
      },
      ...this.model.categoriesOf(row).slice(0, 1).map(badge),
      element(
        'code',
        {},
        element('span', { class: 'folder' }, path.slice(0, nameStart)),
        element('span', {}, path.slice(nameStart)),
      ),
      element('small', {}, this.model.components[row.component ?? -1]?.label),
    );
    option.style.top = `${position * rowHeight}px`;
    option.style.height = `${rowHeight}px`;
    option.addEventListener('click', () => this.select(position));
    return option;
  }
}
