import { type Collection, collection, type Item } from './tree';

/** An item, and the range of the text that its head, node and foot cover. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly item: Item;
}

const commentOrComma = /\/\*[\s\S]*?\*\/|\/\/.*|#.*|,/g;
const leadingBlocks = /(?:[ \t]*(?:\/\*[\s\S]*?\*\/|<!--[\s\S]*?-->))*/y;

function commaIn(gap: string): number {
  for (const match of gap.matchAll(commentOrComma)) if (match[0] === ',') return match.index;
  return -1;
}

/** Where the line ends, though not within a comment. */
function lineEndIn(gap: string): number {
  if (gap.startsWith('\n')) return 0;
  leadingBlocks.lastIndex = 0;
  leadingBlocks.test(gap);
  return gap.indexOf('\n', leadingBlocks.lastIndex);
}

/** Makes a collection of the items between `from` and `to`, and shares out among them what lies in between. */
export function collect(
  kind: Collection['kind'],
  text: string,
  [from, to]: readonly [number, number],
  spans: readonly Span[],
  layout: Partial<Collection> = {},
): Collection {
  const node = collection(kind, layout);
  let previous: Span | undefined;
  const takeGap = (end: number): string => {
    let gap = text.slice(previous?.end ?? from, end);
    if (!previous) return node.opening ? `\n${node.opening === 'inline' ? (node.indent ?? '') : ''}${gap}` : gap;
    if (node.hasCommas) {
      const comma = commaIn(gap);
      node.endsInComma = comma >= 0;
      previous.item.beforeComma = gap.slice(0, Math.max(comma, 0));
      gap = gap.slice(comma + 1);
    }
    const lineEnd = lineEndIn(gap);
    const cut = lineEnd >= 0 ? lineEnd : end === to && node.close === '' && !node.role ? gap.length : 0;
    previous.item.beside = gap.slice(0, cut);
    return gap.slice(cut);
  };
  for (const span of spans) {
    span.item.lead = takeGap(span.start);
    previous = span;
  }
  node.tail = takeGap(to);
  node.items = spans.map((span) => span.item);
  node.indent ??= indentAfter(node.items[0]?.lead ?? '');
  return node;
}

/** The indentation of the line on which this text ends; `undefined` if no line starts in it. */
export function indentAfter(lead: string): string | undefined {
  const lineStart = lead.lastIndexOf('\n') + 1;
  return lineStart === 0 ? undefined : /^[ \t]*/.exec(lead.slice(lineStart))?.[0];
}

export function endOfLine(text: string, offset: number): number {
  const end = text.indexOf('\n', offset);
  return end < 0 ? text.length : end;
}

/** For a format that has one document to a file. */
export function asFile(document: Collection): Collection {
  return collection('list', {
    role: 'documents',
    items: [{ keys: [], lead: '', head: '', node: document, beside: '' }],
  });
}
