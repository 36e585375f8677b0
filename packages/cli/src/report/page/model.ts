import type { Category, Component, ReportData, Row } from '../report-data';

export interface CountedCategory extends Category {
  readonly position: number;
  readonly rows: Row[];
}

export interface CountedComponent extends Component {
  readonly position: number;
  readonly label: string;
  /** By the position of the category. */
  readonly counts: number[];
}

/** Narrows the list of paths, and moves there. */
export type ShowRows = (filter: { readonly category?: number; readonly component?: number }) => void;

const collator = new Intl.Collator('en', { numeric: true });

export function byLabel(a: CountedComponent, b: CountedComponent): number {
  return collator.compare(a.label, b.label);
}

export function versionText({ module, from, to }: Component): string {
  if (module === undefined) return '';
  return from === to ? (to ?? '') : `${from ?? 'new'} → ${to ?? 'removed'}`;
}

/** The data, counted once for all parts of the page. */
export class Model {
  readonly categories: readonly CountedCategory[];
  readonly components: readonly CountedComponent[];
  /** Those with a tile, the harmless one first. */
  readonly counted: readonly CountedCategory[];

  constructor(readonly data: ReportData) {
    this.categories = data.categories.map((category, position) => ({ ...category, position, rows: [] }));
    this.counted = this.categories.filter(({ isCounted }) => isCounted).reverse();
    this.components = data.components.map((component, position) => ({
      ...component,
      position,
      label: position === 0 ? `${data.name} (root)` : component.name.replace(/^:/, ''),
      counts: data.categories.map(() => 0),
    }));
    for (const row of data.rows) {
      const counts = this.components[row.component ?? -1]?.counts;
      for (const position of row.categories) {
        this.categories[position]?.rows.push(row);
        if (counts) counts[position] = (counts[position] ?? 0) + 1;
      }
    }
  }

  shortPath(path: string): string {
    const base = this.data.base.path;
    return path.startsWith(base) ? path.slice(base.length) : path;
  }

  categoriesOf(row: Row): CountedCategory[] {
    return row.categories.flatMap((position) => this.categories[position] ?? []);
  }

  /** The most pressing thing that happens to a component. */
  statusOf({ counts }: CountedComponent): CountedCategory | undefined {
    return this.categories.find(({ position }) => (counts[position] ?? 0) > 0);
  }
}
