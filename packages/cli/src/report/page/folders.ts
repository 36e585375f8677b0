import type { Row } from '../report-data';
import type { Model } from './model';

export interface Folder {
  readonly path: string;
  /** The position of each category, with the number of paths beneath it that have it first. */
  readonly counts: Map<number, number>;
  readonly folders: Map<string, Folder>;
  readonly rows: Row[];
  isOpen: boolean;
}

/** A line of the list: a path, or a folder of them. */
export interface Line {
  readonly item: Row | Folder;
  readonly label: string;
  readonly depth: number;
}

/** As many as can be read through. With more, only the outermost folders show. */
const mostPathsUnfolded = 200;

export function isFolder(item: Row | Folder): item is Folder {
  return 'folders' in item;
}

function newFolder(path: string, isOpen: boolean): Folder {
  return { path, counts: new Map(), folders: new Map(), rows: [], isOpen };
}

/** The rows keep their order, so the folder with the most pressing path comes first. */
export function groupInFolders(rows: readonly Row[], model: Model): Folder {
  const root = newFolder('', true);
  for (const row of rows) {
    const [category = 0] = row.categories;
    let folder = root;
    for (const name of model.shortPath(row.path).match(/[^/\\]*[/\\]/g) ?? []) {
      const inner = folder.folders.get(name) ?? newFolder(folder.path + name, rows.length <= mostPathsUnfolded);
      folder.folders.set(name, inner);
      folder = inner;
      folder.counts.set(category, (folder.counts.get(category) ?? 0) + 1);
    }
    folder.rows.push(row);
  }
  return root;
}

/** A folder that holds nothing but another shares its line. */
function deepestOf(folder: Folder): Folder {
  const [only] = folder.folders.values();
  return only && folder.folders.size === 1 && folder.rows.length === 0 ? deepestOf(only) : folder;
}

export function linesOf(folder: Folder, model: Model, depth = 0): Line[] {
  const pressing = (line: Line): number =>
    isFolder(line.item) ? Math.min(...line.item.counts.keys()) : (line.item.categories[0] ?? 0);
  const own = [...[...folder.folders.values()].map(deepestOf), ...folder.rows].map(
    (item): Line => ({
      item,
      depth,
      label: (isFolder(item) ? item.path : model.shortPath(item.path)).slice(folder.path.length),
    }),
  );
  return own
    .sort((a, b) => pressing(a) - pressing(b))
    .flatMap((line) =>
      isFolder(line.item) && line.item.isOpen ? [line, ...linesOf(line.item, model, depth + 1)] : line,
    );
}
