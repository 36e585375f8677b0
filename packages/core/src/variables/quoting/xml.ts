import type { Quoting, Skeleton } from './skeleton';

type CanEncode = (text: string) => boolean;

const markup = /<!--[\s\S]*?-->|<!\[CDATA\[[\s\S]*?\]\]>|<\?[\s\S]*?\?>|<(?:[^<>"']|"[^"]*"|'[^']*')*>|[^<]+/g;
const entities: Readonly<Record<string, string>> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": 'apos' };
const forbidden = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

function reference(character: string): string {
  return `&${entities[character] ?? `#${character.codePointAt(0)}`};`;
}

function unencodable(text: string, canEncode: CanEncode, write: (character: string) => string = reference): string {
  return text.replace(/\P{ASCII}/gu, (character) => (canEncode(character) ? character : write(character)));
}

/** `matters` finds what cannot do without escaping at this place. */
function fillEscaped(skeleton: Skeleton, source: string, matters: RegExp, canEncode: CanEncode): string {
  return skeleton.fill(source, (slot) => {
    if (matters.test(slot.value)) skeleton.misread.add(slot);
    return unencodable(slot.value.replace(/[&<>"'\t\r\n]/g, reference), canEncode);
  });
}

/** CDATA has no escapes, so it is closed and opened again around what it cannot hold. */
function fillCdata(skeleton: Skeleton, source: string, canEncode: CanEncode): string {
  const inner = source.slice('<![CDATA['.length, -']]>'.length);
  const outside = (character: string): string => `]]>${reference(character)}<![CDATA[`;
  // NUL is in no value, and tells their carriage returns from the template's line endings.
  const meant = skeleton.fill(inner, ({ value }) => value.replaceAll('\r', '\0'));
  const written = unencodable(meant.replaceAll(']]>', ']]]]><![CDATA[>'), canEncode, outside).replaceAll(
    '\0',
    outside('\r'),
  );
  return written === meant ? skeleton.fill(source) : skeleton.rewrite(source, `<![CDATA[${written}]]>`);
}

function fillComment(skeleton: Skeleton, source: string, canEncode: CanEncode): string {
  const meant = skeleton.fill(source.slice('<!--'.length, -'-->'.length));
  const written = unencodable(meant.replace(/-(?=-|$)/g, '- '), canEncode);
  return written === meant ? skeleton.fill(source) : skeleton.rewrite(source, `<!--${written}-->`);
}

function fillTag(skeleton: Skeleton, source: string, canEncode: CanEncode): string {
  return source.replace(/"[^"]*"|'[^']*'|[^"']+/g, (part) => {
    if (part.startsWith('"')) return fillEscaped(skeleton, part, /[&<"\t\r\n]/, canEncode);
    if (part.startsWith("'")) return fillEscaped(skeleton, part, /[&<'\t\r\n]/, canEncode);
    return skeleton.fillIfPlain(part, 'in a tag, outside quotes', /^[\p{L}\d_.:-]*$/u);
  });
}

export const xml: Quoting = (skeleton, canEncodeAsRead) => {
  // With a placeholder for the declared encoding, only references are sure to be read right.
  const isUndecided = skeleton.hasSlots(/^\s*<\?xml\s[^>]*/.exec(skeleton.text)?.[0] ?? '');
  const canEncode: CanEncode = (text) => !isUndecided && canEncodeAsRead(text);
  for (const slot of skeleton.slots)
    if (forbidden.test(slot.value)) skeleton.refuse(slot, 'it holds a control character that XML forbids');
  return skeleton.text.replace(markup, (source) => {
    if (!skeleton.hasSlots(source)) return source;
    if (source.startsWith('<![CDATA[')) return fillCdata(skeleton, source, canEncode);
    if (source.startsWith('<!--')) return fillComment(skeleton, source, canEncode);
    if (source.startsWith('<?')) return fillEscaped(skeleton, source, /\?>/, canEncode);
    return source.startsWith('<')
      ? fillTag(skeleton, source, canEncode)
      : fillEscaped(skeleton, source, /[&<\r]|\]\]>/, canEncode);
  });
};
