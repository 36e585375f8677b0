import type { Data } from '../document/data';
import { isList, membersOf, type Request, repeated, type Syntax } from '../document/syntax';
import { collection, type Item, item, type Node } from '../document/tree';
import { YamlReader } from './yaml-reader';
import { createScalar } from './yaml-scalars';

const anchorIn = (node: Data | Node | undefined): string | undefined => /^&\S+/.exec(node?.tag ?? '')?.[0];

/** Up to the colon or the dash. An anchor stays; a tag goes, as it would make something else of the new value. */
function indicatorOf({ keys, parent, old, canEncode }: Request): string {
  const isInFlow = parent.hasCommas === true;
  if (old) {
    const head = old.head.trimEnd();
    return old.node.tag ? head.replace(/(?:(?:^|\s+)[&!]\S*){1,2}$/, '') : head;
  }
  const [key] = keys;
  if (key === undefined) return isInFlow ? '' : parent.role === 'documents' ? '---' : '-';
  // A file that is written like JSON may be read as JSON.
  const like = isInFlow && parent.items.at(-1)?.head.startsWith('"') ? '"' : '';
  return `${createScalar(key, { isInFlow, like, indent: '', canEncode }).source}:`;
}

function createItem(request: Request): Item {
  const { keys, value, parent, old, step, canEncode } = request;
  const anchor = anchorIn(old?.node);
  const bare = [indicatorOf(request), anchor].filter(Boolean).join(' ');
  const isInFlow = parent.hasCommas === true;
  const outer = parent.indent ?? '';
  const endsInComment = /(?:^|\s)#.*$/.test(bare) && old?.head.includes('\n');
  const keepsHead = old?.node.kind === 'scalar' && old.node.source !== '' && old.node.tag === anchor;
  const spaced = keepsHead ? old.head : bare && `${bare}${endsInComment ? `\n${outer}${step}` : ' '}`;
  const made = (head: string, node: Node): Item => item(keys, head, { ...node, tag: anchor });
  if (typeof value !== 'object' || value === null) {
    const like = old?.node.kind === 'scalar' ? old.node.source : '';
    const isLikeJson = isInFlow && spaced.startsWith('"');
    const setting = { isInFlow, like: like || (isLikeJson ? '"' : ''), indent: outer + step, canEncode };
    const node = createScalar(value, setting);
    const comment = /^[|>]/.test(node.source) ? undefined : /^[|>]\S*([ \t]+#.*)/.exec(like)?.[1];
    return { ...made(spaced, node), beside: comment ?? '' };
  }
  const [kind, open, close] = isList(value) ? (['list', '[', ']'] as const) : (['map', '{', '}'] as const);
  if (isInFlow || membersOf(value).length === 0)
    return made(spaced, collection(kind, { open, close, hasCommas: true }));
  const isDocument = parent.role === 'documents';
  if (bare === '' || bare === '-') {
    const indent = isDocument ? '' : `${outer}  `;
    return made(bare && '- ', collection(kind, { opening: 'inline', indent, whenEmpty: open + close }));
  }
  return made(bare, collection(kind, { indent: isDocument ? '' : outer + step, whenEmpty: ` ${open}${close}` }));
}

/** Spring takes `a.b: 1` and `a: { b: 1 }` for one key, and PyYAML refuses an anchor that is defined twice. */
function* namesIn(data: Data, path: string): Generator<string> {
  const anchor = anchorIn(data);
  if (anchor) yield `the anchor ${anchor}`;
  if (data.kind === 'scalar') yield `the key ${path}`;
  else if (data.kind === 'map')
    for (const [key, one] of data.entries) yield* namesIn(one, path ? `${path}.${key}` : key);
  else for (const [index, one] of data.items.entries()) yield* namesIn(one, `${path}[${index}]`);
}

export const yaml: Syntax = {
  name: 'YAML',
  weight: 16,
  indentsValues: true,
  parse: (text, { file }) => new YamlReader(text, file).read(),
  createItem,
  hazards: (file) =>
    (file.kind === 'list' ? file.items : [])
      .flatMap((document) => repeated(namesIn(document, '')))
      .map((name) => `${name.replace(/\[\d+\]/g, '[]')} twice`),
};
