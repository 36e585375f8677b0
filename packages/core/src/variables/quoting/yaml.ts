import { isCollection, isScalar, parseAllDocuments, type Scalar, visit } from 'yaml';
import { escapeString, isExactLiteral, isPrintable } from './scalars';
import type { Quoting, Skeleton } from './skeleton';

type CanEncode = (text: string) => boolean;

/** What YAML 1.1 or 1.2 reads as something else than text. Applications use both. */
const otherTypes = [
  /^(?:|~|null|y|n|yes|no|on|off|true|false|<<|=|[-+]?\.inf|\.nan)$/i,
  /^[-+]?(?:0[xob][\da-f_]+|(?:\d[\d_]*(?::[0-5]?\d)*(?:\.[\d_]*)?|\.[\d_]*)(?:e[-+]?\d+)?|e[-+]?\d+)$/i,
  /^\d{4}-\d\d?-\d\d?(?:$|[Tt ]\s*\d)/,
];

function readsAsPlain(text: string, isInFlow: boolean): boolean {
  if (isExactLiteral(text)) return true;
  if (otherTypes.some((type) => type.test(text))) return false;
  const isSyntax = /^[\s,[\]{}#&*!|>'"%@`]|^[-?:](?: |$)|^(?:---|\.\.\.)|[\t\n]|: | #|[\s:]$/.test(text);
  return !isSyntax && !(isInFlow && /^:|[,[\]{}?]/.test(text));
}

/** `undefined` where the block cannot hold its values. */
function fillBlock(skeleton: Skeleton, source: string, isFolded: boolean): string | undefined {
  const headerEnd = source.indexOf('\n') + 1;
  const body = source.slice(headerEnd);
  const hasOwnIndentation = /^[|>][-+]?\d/.test(source);
  const indentation = /^( *)\S/m.exec(body)?.[1] ?? '';
  const lineBreak = source[headerEnd - 2] === '\r' ? '\r\n' : '\n';
  let fits = indentation !== '';
  const filled = skeleton.fill(body, (slot, start) => {
    const { value } = slot;
    // The first line sets the indentation, and a folded line that starts with a blank is not folded.
    const opensLine = /(?:^|\n) *$/.test(body.slice(Math.max(0, start - indentation.length - 1), start));
    if (opensLine && /^(?:\s|$)/.test(value)) fits = false;
    if (!value.includes('\n')) return value;
    if (isFolded || hasOwnIndentation) fits = false;
    skeleton.misread.add(slot);
    return value.replaceAll('\n', lineBreak + indentation);
  });
  return fits ? fillBetween(skeleton, source.slice(0, headerEnd)) + filled : undefined;
}

function fillScalar(skeleton: Skeleton, node: Scalar, source: string, isInFlow: boolean, canEncode: CanEncode): string {
  const meant = skeleton.fill(String(node.value));
  const values = skeleton.slotsIn(source).map(({ value }) => value);
  const areWritable = values.every((value) => isPrintable(value, canEncode));
  const isOneLine = !source.includes('\n');
  // Blanks beside a line break are dropped, and so is a line that is left empty.
  const survivesFolding = isOneLine || values.every((value) => /^\S(.*\S)?$/.test(value));
  if (node.type === 'QUOTE_DOUBLE' && survivesFolding)
    return skeleton.escape(source, (value) => escapeString(value, canEncode));
  if (node.type === 'QUOTE_SINGLE' && survivesFolding && areWritable && !values.some((value) => value.includes('\n')))
    return skeleton.escape(source, (value) => value.replaceAll("'", "''"));
  if (node.type === 'PLAIN' && areWritable) {
    const keepsLines = isOneLine || values.every((value) => readsAsPlain(value, isInFlow));
    if (keepsLines && readsAsPlain(meant, isInFlow)) return skeleton.fill(source);
  }
  const quoted = `"${escapeString(meant, canEncode)}"`;
  if (node.type !== 'BLOCK_LITERAL' && node.type !== 'BLOCK_FOLDED') return skeleton.rewrite(source, quoted);
  const block = areWritable ? fillBlock(skeleton, source, node.type === 'BLOCK_FOLDED') : undefined;
  const comment = /^\S+(.*\r?\n)/.exec(source)?.[1] ?? '\n';
  return block ?? skeleton.rewrite(source, quoted + fillBetween(skeleton, comment));
}

/** What lies between scalars: comments, anchors, aliases and tags. */
function fillBetween(skeleton: Skeleton, text: string): string {
  if (!skeleton.hasSlots(text)) return text;
  return text.replace(/(#.*)|[^#]+/g, (part, comment) =>
    comment
      ? skeleton.escape(part, (value) => value.replace(/(?!\t)[\p{Cc}\u2028\u2029]/gu, ' '))
      : skeleton.fillIfPlain(part, 'in an anchor or a tag'),
  );
}

export const yaml: Quoting = (skeleton, canEncode) => {
  const { text } = skeleton;
  const documents = [...parseAllDocuments(text, { schema: 'failsafe', uniqueKeys: false, prettyErrors: false })];
  if (documents.some(({ errors }) => errors.length > 0))
    return skeleton.fillIfPlain(text, 'in a template that is not valid YAML');
  const pieces: string[] = [];
  let copied = 0;
  for (const document of documents) {
    visit(document, (_, node, path) => {
      if (!isScalar(node) || !node.range) return;
      const [start, end] = node.range;
      const source = text.slice(start, end);
      if (source === '') return;
      const isInFlow = path.some((above) => isCollection(above) && above.flow);
      const filled = skeleton.hasSlots(source) ? fillScalar(skeleton, node, source, isInFlow, canEncode) : source;
      pieces.push(fillBetween(skeleton, text.slice(copied, start)), filled);
      copied = end;
    });
  }
  return pieces.join('') + fillBetween(skeleton, text.slice(copied));
};
