export function quoteForShell(text: string): string {
  // Typographic quotes are set apart, as shellcheck takes them for a slip inside plain ones.
  return `'${text.replace(/['\u2018\u2019]/g, (quote) => (quote === "'" ? "'\\''" : `'"${quote}"'`))}'`;
}

export function escapeSpecifiers(text: string): string {
  return text.replaceAll('%', '%%');
}

/** One word of a setting that systemd unquotes, such as `Environment`. */
export function quoteForSystemd(text: string): string {
  const escaped = escapeSpecifiers(text)
    .replace(/["\\]/g, '\\$&')
    .replace(/\p{Cc}/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `"${escaped}"`;
}

/** PowerShell takes typographic single quotes for plain ones. */
export function quoteForPowerShell(text: string): string {
  return `'${text.replace(/['\u2018-\u201b]/g, '$&$&')}'`;
}

/** The line that the C runtime splits into these words again. The program is always quoted, and knows no escapes. */
export function windowsCommandLine([program, ...args]: readonly string[]): string {
  const quote = (word: string): string =>
    /^[^\s"]+$/.test(word) ? word : `"${word.replace(/(\\*)"/g, '$1$1\\"').replace(/\\+$/, '$&$&')}"`;
  return [`"${program}"`, ...args.map(quote)].join(' ');
}
