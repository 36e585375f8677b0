import {
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseAllDocuments,
  type Scalar,
  type YAMLMap,
} from 'yaml';
import { childName, deepestNesting, type Entry, listEntries, malformed } from './entry';

/** Aliases let a small file stand for a huge one. */
const mostValues = 500_000;
const mostAliases = 1000;

function textOf({ type, value, tag }: Scalar): string {
  if (tag?.endsWith(':null')) return '';
  return type === 'PLAIN' && !tag && /^(~|null|Null|NULL)$/.test(String(value)) ? '' : String(value ?? '');
}

function isMerge({ key }: { key: unknown }): boolean {
  return isScalar(key) && key.type === 'PLAIN' && key.value === '<<';
}

export function parseYaml(text: string, file: string): Entry[] {
  const lineCounter = new LineCounter();
  const lineAt = (offset = 0): number => lineCounter.linePos(offset).line;
  // The failsafe schema keeps 0755, 1.10 and `no` as they were typed. The package's own check of keys is quadratic.
  const documents = parseAllDocuments(text, {
    schema: 'failsafe',
    lineCounter,
    prettyErrors: false,
    uniqueKeys: false,
  });
  let values = 0;
  let aliases = 0;
  return [...documents].flatMap((document, position) => {
    const [error] = document.errors;
    if (error) {
      // By its code, as the package's messages may quote the text.
      const cause = `this is not valid YAML (${error.code.toLowerCase().replaceAll('_', ' ')})`;
      const hint = "Indent with spaces, and quote a value that starts with a symbol or holds ': '.";
      throw malformed(file, lineAt(error.pos[0]), cause, hint);
    }
    const lineOf = (node: unknown): number => lineAt(isNode(node) ? node.range?.[0] : 0);
    const fail = (node: unknown, cause: string, hint = 'Put the value in quotes.'): never => {
      throw malformed(file, lineOf(node), cause, hint);
    };
    /** The node that an alias stands for, and any other as it is. */
    const enter = (node: unknown, depth: number): unknown => {
      if (depth > deepestNesting || ++values > mostValues || (isAlias(node) && ++aliases > mostAliases))
        fail(node, 'values are nested too deeply, or there are too many of them or of aliases', 'Simplify the file.');
      const meant = isAlias(node) ? (node.resolve(document) ?? fail(node, 'an alias has no anchor')) : node;
      if (isNode(meant) && meant.tag && !/:(str|int|float|bool|null|timestamp|merge|map|seq)$/.test(meant.tag))
        fail(meant, 'a value starts with !, which YAML takes for a tag');
      return meant;
    };
    /** A key replaces a merged or an earlier one with all that is beneath it. Of merged maps, the first counts. */
    const membersOf = (map: YAMLMap, depth: number): Map<string, unknown> => {
      const merged = map.items.filter(isMerge).flatMap(({ value }) => {
        const sources = enter(value, depth + 1);
        return (isSeq(sources) ? sources.items.toReversed() : [sources]).flatMap((item) => {
          const source = enter(item, depth + 1);
          if (!isMap(source))
            return fail(value, '<< is followed by no map', 'Give it the alias of one, as in <<: *base.');
          return [...membersOf(source, depth + 1)];
        });
      });
      const own = map.items
        .filter((pair) => !isMerge(pair))
        .map(({ key, value }): [string, unknown] => {
          const name = isAlias(key) ? enter(key, depth) : key;
          return [isScalar(name) ? String(name.value) : fail(map, 'a name is not plain text'), value];
        });
      return new Map([...merged, ...own]);
    };
    const read = (name: string, written: unknown, depth: number): Entry[] => {
      const node = enter(written, depth);
      const line = lineOf(node);
      if (isMap(node))
        return [...membersOf(node, depth)].flatMap(([key, value]) => read(childName(name, key), value, depth + 1));
      if (name === '') return fail(node, "the file does not hold 'name: value' lines", 'Put a space after each colon.');
      if (!isSeq(node)) return [{ name, line, value: isScalar(node) ? textOf(node) : '' }];
      const items = node.items.map((item, index) => read(childName(name, index), item, depth + 1));
      return listEntries(name, items, line);
    };
    const { contents } = document;
    if (!contents || (isScalar(contents) && textOf(contents) === '')) return [];
    if (position === 0) return read('', contents, 0);
    throw malformed(file, lineAt(document.range[0]), 'a second document starts', 'Give each a file and a layer.');
  });
}
