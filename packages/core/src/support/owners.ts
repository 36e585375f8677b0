import { readIfPresent } from './files';

/** A part that is missing is not declared, or not known. */
export interface Owner {
  readonly uid?: number;
  readonly gid?: number;
}

export type FullOwner = Required<Owner>;
export type Accounts = 'passwd' | 'group';

export function ownerOf({ uid, gid }: FullOwner): FullOwner {
  return { uid, gid };
}

/** Whether `actual` has each part that `wanted` names. */
export function hasOwner(actual: Owner | undefined, wanted: Owner | undefined): boolean {
  if (!wanted) return true;
  return (wanted.uid ?? actual?.uid) === actual?.uid && (wanted.gid ?? actual?.gid) === actual?.gid;
}

export function sameOwner(a: Owner | undefined, b: Owner | undefined): boolean {
  return a?.uid === b?.uid && a?.gid === b?.gid;
}

/** The parts of `first`, and those of `second` that it lacks. */
export function joinOwners(first: Owner | undefined, second: Owner | undefined): Owner | undefined {
  return first && second ? { uid: first.uid ?? second.uid, gid: first.gid ?? second.gid } : (first ?? second);
}

/** The parts of `owner` that `pattern` names. */
export function partsOf(owner: Owner | undefined, pattern: Owner | undefined): Owner | undefined {
  if (!owner || !pattern) return undefined;
  return {
    uid: pattern.uid === undefined ? undefined : owner.uid,
    gid: pattern.gid === undefined ? undefined : owner.gid,
  };
}

/** As `chown` takes it, in numbers: `33:33`, `33:` or `:33`. Empty for none. */
export function encodeOwner(owner: Owner | undefined): string {
  return owner ? `${owner.uid ?? ''}:${owner.gid ?? ''}` : '';
}

export function decodeOwner(text: string | undefined): Owner | undefined {
  if (!text) return undefined;
  const [uid, gid] = text.split(':').map((part) => (part ? Number(part) : undefined));
  return { uid, gid };
}

const accounts = new Map<string, { name: string; id: number } | undefined>();

/** Accounts are looked up once a run, as a program that drives many runs may create some between them. */
export function forgetAccounts(): void {
  accounts.clear();
}

/** The system's programs also know the accounts of a directory service. */
function askSystem(kind: Accounts, key: string): string {
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const ask = (program: string, ...args: string[]): string | undefined =>
    spawnSync(program, args, { encoding: 'utf8' }).stdout ?? undefined;
  if (process.platform !== 'darwin') return ask('getent', kind, key) ?? readIfPresent(`/etc/${kind}`)?.toString() ?? '';
  const [category, id] = kind === 'passwd' ? ['user', 'uid'] : ['group', 'gid'];
  const text = ask('dscacheutil', '-q', category, '-a', /^\d+$/.test(key) ? id : 'name', key) ?? '';
  const field = (name: string): string => new RegExp(`^${name}: (.*)$`, 'm').exec(text)?.[1] ?? '';
  return `${field('name')}::${field(id)}`;
}

export function findAccount(kind: Accounts, nameOrId: string | number): { name: string; id: number } | undefined {
  const key = String(nameOrId);
  if (!accounts.has(`${kind} ${key}`)) {
    const rows = askSystem(kind, key)
      .split('\n')
      .map((line) => line.split(':'));
    // A directory service may answer in another letter case.
    const row = rows.find(([name, , id]) => (typeof nameOrId === 'number' ? id : name) === key);
    const [name, , id] = row ?? rows.find(([other]) => other?.toLowerCase() === key.toLowerCase()) ?? [];
    accounts.set(`${kind} ${key}`, name && id ? { name, id: Number(id) } : undefined);
  }
  return accounts.get(`${kind} ${key}`);
}

/** `shop:www`, `shop` or `:www`. */
export function describeOwner({ uid, gid }: Owner): string {
  const user = uid === undefined ? '' : (findAccount('passwd', uid)?.name ?? uid);
  return gid === undefined ? `${user}` : `${user}:${findAccount('group', gid)?.name ?? gid}`;
}

/** For a file that passes to another group, whose members must get no more than anybody. */
export function withoutGroupRights(mode: number): number {
  return mode & ~(0o2070 & ~((mode & 0o007) << 3));
}
