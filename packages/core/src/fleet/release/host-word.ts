/** One word for any POSIX shell. A leading `~/` is still expanded. */
export function hostWord(text: string): string {
  const home = text.startsWith('~/') ? '~/' : '';
  return `${home}'${text.slice(home.length).replaceAll("'", "'\\''")}'`;
}
