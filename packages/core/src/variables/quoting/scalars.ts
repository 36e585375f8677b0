/** Most formats allow these only as escapes, or take them for line breaks. */
const unprintable = /(?![\t\n])[\p{Cc}\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/u;

export function isPrintable(text: string, canEncode: (text: string) => boolean): boolean {
  return !unprintable.test(text) && canEncode(text);
}

/** A boolean or a number that reads back as it is written: not `1.10`, `0755` or `1e3`. */
export function isExactLiteral(text: string): boolean {
  if (text === 'true' || text === 'false') return true;
  return /^-?\d{1,15}(\.\d+)?$/.test(text) && String(Number(text)) === text.replace(/\.0$/, '');
}

/** For between double quotes in YAML and TOML. */
export function escapeString(text: string, canEncode: (text: string) => boolean): string {
  return JSON.stringify(text)
    .slice(1, -1)
    .replace(/[^ -~]/gu, (character) => {
      if (isPrintable(character, canEncode)) return character;
      const digits = (character.codePointAt(0) ?? 0).toString(16);
      return digits.length > 4 ? `\\U${digits.padStart(8, '0')}` : `\\u${digits.padStart(4, '0')}`;
    });
}

/** Whether a backslash before this offset would take a value's first character for its own. */
export function followsBackslash(text: string, at: number): boolean {
  let start = at;
  while (text[start - 1] === '\\') start--;
  return (at - start) % 2 === 1;
}
