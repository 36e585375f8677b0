export interface NetrcLogin {
  login?: string;
  password?: string;
}

const escapes: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

function unquoted(word: string): string {
  return /^".*"$/.test(word) ? word.slice(1, -1).replace(/\\(.)/g, (_, sign) => escapes[sign] ?? sign) : word;
}

/** Keywords in lower case with their values, without comments and macros. */
function* settingsIn(text: string): Generator<[keyword: string, value?: string]> {
  let isInMacro = false;
  let keyword: string | undefined;
  for (const line of text.split(/\r\n?|\n/)) {
    isInMacro &&= line.trim() !== '';
    if (isInMacro || /^\s*#/.test(line)) continue;
    for (const word of line.match(/"(?:\\.|[^"\\])*"|\S+/g) ?? []) {
      const known = word.toLowerCase();
      if (keyword) {
        yield [keyword, unquoted(word)];
        keyword = undefined;
      } else if (known === 'macdef' || word.startsWith('#')) {
        isInMacro = known === 'macdef';
        break;
      } else if (known === 'default') yield [known];
      else if (['machine', 'login', 'password', 'account'].includes(known)) keyword = known;
    }
  }
}

/** As curl chooses: the first entry for the host, or `default`, that has a password and is the user's, if one is named. */
export function findNetrcLogin(text: string, host: string, user?: string): NetrcLogin | undefined {
  const name = host.toLowerCase().replace(/^\[|\]$/g, '');
  const entries: NetrcLogin[] = [];
  let entry: NetrcLogin = {};
  for (const [keyword, value] of settingsIn(text)) {
    if (keyword === 'machine' || keyword === 'default') {
      entry = {};
      if (value === undefined || value.toLowerCase() === name) entries.push(entry);
    } else if (keyword === 'login' || keyword === 'password') entry[keyword] ??= value;
  }
  const own = entries.filter(({ login = user }) => user === undefined || login?.toLowerCase() === user.toLowerCase());
  return own.find(({ password }) => password !== undefined) ?? own[0];
}
