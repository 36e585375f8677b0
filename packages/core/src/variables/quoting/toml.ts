import { escapeString, followsBackslash, isExactLiteral, isPrintable } from './scalars';
import type { Quoting, Skeleton } from './skeleton';

type CanEncode = (text: string) => boolean;

const token =
  /#.*|"""(?:[^"\\]|\\[\s\S]|"(?!""))*"{3,5}|'''[\s\S]*?'{3,5}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|[[\]{}=,\n]|[^\s#"'[\]{}=,](?:[^\n#"'[\]{}=,]*[^\s#"'[\]{}=,])?/g;
const date = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?)?$/;

function fillBasic(skeleton: Skeleton, source: string, canEncode: CanEncode): string {
  const isMultiLine = source.startsWith('"""');
  return skeleton.fill(source, (slot, start) => {
    const { value } = slot;
    if (followsBackslash(source, start)) return skeleton.refuse(slot, 'a backslash stands before it');
    // A backslash at the end of a line swallows the blanks that follow.
    const isTrimmed = isMultiLine && /\\\s+$/.test(source.slice(Math.max(0, start - 200), start));
    const escaped = escapeString(value, canEncode);
    const written = isTrimmed ? escaped.replace(/^ /, '\\u0020') : escaped;
    const isHarmless = isMultiLine && !isTrimmed && isPrintable(value, canEncode) && !/\\|""|^["\n]|"$/.test(value);
    if (written !== value && !isHarmless) skeleton.misread.add(slot);
    return written;
  });
}

function fillLiteral(skeleton: Skeleton, source: string, canEncode: CanEncode): string {
  const quotes = source.startsWith("'''") ? 3 : 1;
  const inner = source.slice(quotes, -quotes).replace(/^\r?\n/, '');
  const meant = skeleton.fill(inner.replaceAll('\r\n', '\n'));
  const breaksOut = quotes === 3 ? /'''|^\n|'$/.test(meant) : /['\n]/.test(meant);
  if (!breaksOut && isPrintable(meant, canEncode)) return skeleton.fill(source);
  return skeleton.rewrite(source, `"${escapeString(meant, canEncode)}"`);
}

function fillBare(skeleton: Skeleton, source: string, isBare: (text: string) => boolean, canEncode: CanEncode): string {
  const meant = skeleton.fill(source);
  return isBare(meant) ? meant : skeleton.rewrite(source, `"${escapeString(meant, canEncode)}"`);
}

export const toml: Quoting = (skeleton, canEncode) => {
  /** The arrays and inline tables that are open. */
  const open: string[] = [];
  let isKey = true;
  return skeleton.text.replace(token, (source) => {
    if (source === '=') isKey = false;
    else if (source === '{' || (source === '[' && !isKey)) {
      open.push(source);
      isKey = source === '{';
    } else if (source === '}' || (source === ']' && open.length > 0)) {
      open.pop();
      isKey = false;
    } else if (source === ',') isKey = open.at(-1) === '{';
    else if (source === '\n') isKey ||= open.length === 0;
    if (!skeleton.hasSlots(source)) return source;
    if (source.startsWith('#')) return skeleton.escape(source, (value) => value.replace(/(?!\t)\p{Cc}/gu, ' '));
    if (source.startsWith('"')) return fillBasic(skeleton, source, canEncode);
    if (source.startsWith("'")) return fillLiteral(skeleton, source, canEncode);
    if (!isKey) return fillBare(skeleton, source, (text) => isExactLiteral(text) || date.test(text), canEncode);
    return source.replace(/[^.\s]+/g, (key) => fillBare(skeleton, key, (text) => /^[\w-]+$/.test(text), canEncode));
  });
};
