/** One word for any POSIX shell. */
export function singleQuoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function octal(character: string): string {
  return [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
}

/** What a terminal would act on, or would use to show a text in another order. */
export const unprintable = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/u;

/** One argument of a command that we suggest, to be pasted into this platform's shell. */
export function shellWord(text: string, platform: string = process.platform): string {
  if (platform === 'win32') {
    if (/^[\w+=:./\\-]+$/.test(text)) return text;
    // Both cmd and PowerShell know double quotes, but expand what is in them. Single quotes are PowerShell's.
    return /[$`%!"“”„]/.test(text) ? `'${text.replace(/['‘’‚‛]/g, '$&$&')}'` : `"${text}"`;
  }
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(text)) return text;
  if (!unprintable.test(text)) return singleQuoted(text);
  // Not `$'…'`, which dash lacks. A command's output loses the line breaks at its end, so those follow as they are.
  const body = text.replace(/\n+$/, '');
  const format = body.replace(/^-|[^\w ./-]/gu, (found) => (/[\p{L}\p{M}]/u.test(found) ? found : octal(found)));
  return `"$(printf '${format}')"${body === text ? '' : singleQuoted(text.slice(body.length))}`;
}
