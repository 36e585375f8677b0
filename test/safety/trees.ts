import { readdirSync } from 'node:fs';

const treeName = /\.stowline-tree-(.+?)-[0-9a-z]{9}/;

/** The names of the trees in a directory, oldest first. */
export function treesIn(box, directory = 'out') {
  return readdirSync(box.path(directory))
    .filter((name) => treeName.test(name))
    .sort();
}

/** What `box.tree` found, as a reader sees it: an atomic directory has its live tree's files, and `<name>@` marks it. */
export function throughLinks(tree) {
  const live = new Set(Object.values(tree).flatMap((value) => (value.startsWith('-> ') ? value.slice(3) : [])));
  return Object.fromEntries(
    Object.entries(tree).flatMap(([path, value]) => {
      const [name, directory] = treeName.exec(path) ?? [];
      if (name) return live.has(name) ? [[path.replace(name, directory), value]] : [];
      return [value.startsWith('-> ') && treeName.test(value) ? [`${path}@`, 'atomic'] : [path, value]];
    }),
  );
}
