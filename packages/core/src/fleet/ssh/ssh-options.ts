import type { HostOptions } from '../../api/fleet';

export interface SshOption {
  /** What it sets. A flag and the `-o` for the same thing have the same key. */
  readonly key: string;
  readonly words: readonly string[];
}

type Reach = Pick<HostOptions, 'user' | 'port' | 'identityFile' | 'sshOptions'>;

const takesValue = 'BbcDEeFIiJLlmOoPpQRSWw';

const sameAs: Readonly<Record<string, string>> = {
  '-4': 'addressfamily',
  '-6': 'addressfamily',
  '-A': 'forwardagent',
  '-a': 'forwardagent',
  '-B': 'bindinterface',
  '-b': 'bindaddress',
  '-C': 'compression',
  '-c': 'ciphers',
  '-I': 'pkcs11provider',
  '-i': 'identityfile',
  '-J': 'proxyjump',
  '-l': 'user',
  '-M': 'controlmaster',
  '-m': 'macs',
  '-p': 'port',
  '-q': 'loglevel',
  '-S': 'controlpath',
  '-v': 'loglevel',
  proxycommand: 'proxyjump',
};

/** These add up. */
const cumulative = /^(-[DLR]|(local|remote|dynamic)forward|sendenv|certificatefile)$/;

function keyOf(flag: string, value = ''): string {
  const name = flag === '-o' ? (value.trim().split(/[\s=]/)[0] as string).toLowerCase() : flag;
  return sameAs[name] ?? name;
}

/** Splits arguments as `ssh` does. `undefined` if a word is no option, which `ssh` would take for the host. */
export function parseSshOptions(words: readonly string[]): SshOption[] | undefined {
  const options: SshOption[] = [];
  const rest = words.values();
  for (const word of rest) {
    if (!/^-[^-]/.test(word)) return undefined;
    for (let at = 1; at < word.length; at++) {
      const flag = `-${word[at]}`;
      if (!takesValue.includes(word[at] as string)) {
        options.push({ key: keyOf(flag), words: [flag] });
        continue;
      }
      const value: string | undefined = word.slice(at + 1).trimStart() || rest.next().value;
      if (value === undefined) return undefined;
      options.push({ key: keyOf(flag, value), words: [flag, value] });
      break;
    }
  }
  return options;
}

/**
 * Later levels win. Their order on the command line cannot see to that: `ssh` takes the first `-o` and the last `-F`,
 * and refuses a second `-J`. So what a level sets is dropped from those before it.
 */
export function mergeReach(levels: readonly HostOptions[]): Reach {
  const taken = new Set<string>();
  const sshOptions: string[] = [];
  let settings: Reach = {};
  for (const level of levels.toReversed()) {
    if (level.address?.includes('@') && level.user === undefined) taken.add('user');
    const own = (['user', 'port', 'identityFile'] as const).filter(
      (name) => level[name] !== undefined && !taken.has(name.toLowerCase()),
    );
    for (const name of own) settings = { ...settings, [name]: level[name] };
    const options = (parseSshOptions(level.sshOptions ?? []) ?? []).filter(({ key }) => !taken.has(key));
    sshOptions.push(...options.flatMap(({ words }) => words));
    for (const key of [...own.map((name) => name.toLowerCase()), ...options.map(({ key }) => key)])
      if (!cumulative.test(key)) taken.add(key);
  }
  return { ...settings, sshOptions };
}
