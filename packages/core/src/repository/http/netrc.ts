export interface NetrcLogin {
  login?: string;
  password?: string;
}

/** The entry for a host, else the `default` entry. */
export function findNetrcLogin(text: string, host: string): NetrcLogin | undefined {
  const plain = text
    .replace(/\r\n?/g, '\n')
    .replace(/^[ \t]*macdef\s.*(?:\n.+)*/gm, '')
    .replace(/^[ \t]*#.*/gm, '');
  const words = (plain.match(/"(?:\\.|[^"\\\n])*"(?!\S)|\S+/g) ?? []).map((word) =>
    /^".*"$/.test(word) ? word.slice(1, -1).replace(/\\(.)/g, '$1') : word,
  );
  const entries = new Map<string | undefined, NetrcLogin>();
  let entry: NetrcLogin = {};
  for (let index = 0; index < words.length; index++) {
    const word = words[index]?.toLowerCase();
    if (word === 'machine' || word === 'default') {
      const machine = word === 'machine' ? words[++index]?.toLowerCase() : undefined;
      entry = {};
      if (!entries.has(machine)) entries.set(machine, entry);
    } else if (word === 'login' || word === 'password') entry[word] = words[++index];
    else if (word === 'account') index++;
  }
  return entries.get(host.toLowerCase()) ?? entries.get(undefined);
}
