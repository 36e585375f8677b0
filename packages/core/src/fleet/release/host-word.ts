import { singleQuoted } from '../../support/shell-word';

/** One word for any POSIX shell. A leading `~/` is still expanded. */
export function hostWord(text: string): string {
  const home = text.startsWith('~/') ? '~/' : '';
  return home + singleQuoted(text.slice(home.length));
}
