import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseAllDocuments, type Scalar } from 'yaml';
import { childName, deepestNesting, type Entry, listEntries, malformed } from './entry';

/** Aliases let a small file stand for a huge one. */
const mostValues = 500_000;
const mostAliases = 1000;

function textOf({ type, value, tag }: Scalar): string {
  return type === 'PLAIN' && !tag && /^(~|null|Null|NULL)$/.test(String(value)) ? '' : String(value ?? '');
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
    const read = (name: string, node: unknown, depth: number): Entry[] => {
      const line = lineAt(isNode(node) ? node.range?.[0] : 0);
      const fail = (cause: string, hint: string): never => {
        throw malformed(file, line, cause, hint);
      };
      if (depth > deepestNesting || ++values > mostValues || (isAlias(node) && ++aliases > mostAliases))
        fail('values are nested too deeply, or there are too many of them or of aliases', 'Simplify the file.');
      const quote = 'Put the value in quotes.';
      if (isAlias(node)) return read(name, node.resolve(document) ?? fail('an alias has no anchor', quote), depth + 1);
      if (isNode(node) && node.tag && !/:(str|int|float|bool|map|seq)$/.test(node.tag))
        fail('a value starts with !, which YAML takes for a tag', quote);
      if (isMap(node)) {
        const isMerge = ({ key }: { key: unknown }): boolean => isScalar(key) && key.value === '<<';
        const merged = node.items.filter(isMerge).flatMap(({ value }) => (isSeq(value) ? value.items : [value]));
        const own = node.items.filter((pair) => !isMerge(pair));
        return [
          ...merged.reverse().flatMap((source) => read(name, source, depth + 1)),
          ...own.flatMap(({ key, value }) =>
            read(
              childName(name, isScalar(key) ? String(key.value) : fail('a name is not plain text', quote)),
              value,
              depth + 1,
            ),
          ),
        ];
      }
      if (name === '') return fail("the file does not hold 'name: value' lines", 'Put a space after each colon.');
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
