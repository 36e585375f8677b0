import type { Quoting } from './skeleton';

const token = /"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?\*\/|[[\]{}:,]|(?:[^\s"[\]{}:,/]|\/(?![/*]))+/g;

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

export const json: Quoting = (skeleton, canEncode) => {
  const escaped = (value: string): string =>
    JSON.stringify(value)
      .slice(1, -1)
      .replace(/\P{ASCII}/gu, (character) =>
        canEncode(character)
          ? character
          : character.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
      );
  const isComment = (source: string): boolean => /^\/[/*]/.test(source);
  const standIns = skeleton.text
    .replace(token, (source) =>
      isComment(source) ? '' : skeleton.hasSlots(source) || source[0] === '"' ? '""' : source,
    )
    .replace(/,\s*(?=[\]}])/g, '');
  // JavaScript, say, has strings of other kinds.
  if (!isJson(standIns)) return skeleton.escape(skeleton.text, escaped);

  const open: string[] = [];
  let previous = '';
  return skeleton.text.replace(token, (source) => {
    const isKey = open.at(-1) === '{' && previous !== ':';
    if (source === '{' || source === '[') open.push(source);
    else if (source === '}' || source === ']') open.pop();
    if (isComment(source))
      return skeleton.escape(source, (value) => value.replace(/[\r\n]|(?<=\*)(?=\/|$)|^(?=\/)/g, ' '));
    previous = source;
    if (!skeleton.hasSlots(source)) return source;
    if (source.startsWith('"')) return skeleton.escape(source, escaped);
    // Outside quotes the template asks for a piece of JSON: a number, say, or the items of a list.
    const meant = skeleton.fill(source);
    const isPiece = !isKey && isJson(open.at(-1) === '[' && meant.trim() !== '' ? `[${meant}]` : meant);
    const isEmptyList = meant === '' && skeleton.text.includes(`[${source}]`);
    return isPiece || isEmptyList ? meant : skeleton.rewrite(source, `"${escaped(meant)}"`);
  });
};
