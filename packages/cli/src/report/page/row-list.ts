import { count } from '../../output/words';
import type { Row } from '../report-data';
import { badge, element, fill, positionAfter } from './elements';
import { type Folder, groupInFolders, isFolder, type Line, linesOf } from './folders';
import type { Model } from './model';

const rowHeight = 32;
const indent = 18;
/** More than the tallest list shows, so that its size need not be watched. */
const rowsRendered = 40;
const rowsAbove = 8;

export function countBadges({ counts }: Folder, { categories }: Model): HTMLElement[] {
  return categories
    .filter(({ position }) => counts.has(position))
    .map((category) => badge({ ...category, name: `${count(counts.get(category.position) ?? 0)} ${category.name}` }));
}

/** A list box or a tree of any length, of which only the lines in view exist. */
export class RowList {
  private readonly canvas = element('div', { class: 'canvas', role: 'presentation' });
  readonly view = element('div', { class: 'rows', tabindex: '0', 'aria-label': 'Paths' }, this.canvas);
  private root: Folder | undefined;
  private lines: readonly Line[] = [];
  private selected = 0;

  constructor(
    private readonly model: Model,
    private readonly onSelect: (item: Row | Folder | undefined) => void,
  ) {
    this.view.addEventListener('scroll', () => this.render());
    this.view.addEventListener('keydown', (event) => {
      const next = this.foldBy(event.key) ?? positionAfter(event, this.selected, this.lines.length);
      if (next === undefined) return;
      event.preventDefault();
      this.select(next);
    });
  }

  show(rows: readonly Row[], inFolders: boolean): void {
    const { model } = this;
    this.root = inFolders ? groupInFolders(rows, model) : undefined;
    this.view.setAttribute('role', inFolders ? 'tree' : 'listbox');
    this.setLines(
      this.root
        ? linesOf(this.root, model)
        : rows.map((item) => ({ item, depth: 0, label: model.shortPath(item.path) })),
    );
    this.select(0);
  }

  private setLines(lines: readonly Line[]): void {
    this.lines = lines;
    this.canvas.style.height = `${lines.length * rowHeight}px`;
  }

  private toggle(item: Row | Folder): void {
    if (!this.root || !isFolder(item)) return;
    item.isOpen = !item.isOpen;
    this.setLines(linesOf(this.root, this.model));
  }

  /** The line to select, if the key folds, unfolds or leaves a folder. */
  private foldBy(key: string): number | undefined {
    const { item, depth = 0 } = this.lines[this.selected] ?? {};
    if (!this.root || !item) return undefined;
    if (isFolder(item) && ['Enter', ' ', item.isOpen ? 'ArrowLeft' : 'ArrowRight'].includes(key)) {
      this.toggle(item);
      return this.selected;
    }
    if (key !== 'ArrowLeft') return undefined;
    return depth === 0 ? this.selected : this.lines.slice(0, this.selected).findLastIndex((line) => line.depth < depth);
  }

  private select(position: number): void {
    const { view } = this;
    const top = position * rowHeight;
    this.selected = position;
    view.scrollTop = Math.min(top, Math.max(view.scrollTop, top + rowHeight - view.clientHeight));
    this.render();
    this.onSelect(this.lines[position]?.item);
  }

  private render(): void {
    const first = Math.max(0, Math.floor(this.view.scrollTop / rowHeight) - rowsAbove);
    const positions = new Set(Array.from({ length: rowsRendered }, (_, offset) => first + offset));
    // A screen reader is told of the selected row wherever the list has been scrolled to.
    positions.add(this.selected);
    fill(this.canvas, ...[...positions].map((position) => this.option(position)));
    if (this.lines.length > 0) this.view.setAttribute('aria-activedescendant', `row-${this.selected}`);
    else this.view.removeAttribute('aria-activedescendant');
  }

  private contentOf({ item, label }: Line): HTMLElement[] {
    const { model } = this;
    if (isFolder(item))
      return [element('code', {}, element('span', {}, label)), ...countBadges(item, model).slice(0, 3)];
    const nameStart = label.search(/[^/\\]*$/);
    return [
      ...model.categoriesOf(item).slice(0, 1).map(badge),
      element(
        'code',
        {},
        element('span', { class: 'folder' }, label.slice(0, nameStart)),
        element('span', {}, label.slice(nameStart)),
      ),
      element('small', {}, model.components[item.component ?? -1]?.label),
    ];
  }

  private option(position: number): HTMLElement | undefined {
    const line = this.lines[position];
    if (!line) return undefined;
    const { item, depth } = line;
    const place: Record<string, string> = this.root
      ? { role: 'treeitem', 'aria-level': String(depth + 1) }
      : { role: 'option', 'aria-posinset': String(position + 1), 'aria-setsize': String(this.lines.length) };
    const option = element(
      'div',
      { id: `row-${position}`, 'aria-selected': String(position === this.selected), ...place },
      ...this.contentOf(line),
    );
    if (isFolder(item)) option.setAttribute('aria-expanded', String(item.isOpen));
    option.style.top = `${position * rowHeight}px`;
    option.style.height = `${rowHeight}px`;
    option.style.paddingLeft = `${10 + depth * indent}px`;
    option.addEventListener('click', () => {
      this.toggle(item);
      this.select(position);
    });
    return option;
  }
}
