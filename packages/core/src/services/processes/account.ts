import { spawnSync } from 'node:child_process';
import { StowlineError } from '../../support/error';

export interface Account {
  readonly name: string;
  readonly uid: number;
  readonly gid: number;
  readonly home: string;
  /** Whether it is in other groups than `gid`. */
  readonly hasMoreGroups: boolean;
}

/** Through the system's programs, which also know the accounts of a directory service. */
function ask(program: string, ...args: string[]): string | undefined {
  const { status, stdout } = spawnSync(program, args, { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

function lookUp(user: string): Account | undefined {
  const entry = process.platform === 'darwin' ? ask('id', '-P', user) : ask('getent', 'passwd', user);
  if (!entry) {
    const uid = /^\d{1,9}$/.test(user) ? Number(user) : undefined;
    return uid === undefined ? undefined : { name: user, uid, gid: uid, home: '/', hasMoreGroups: false };
  }
  const fields = entry.split(':');
  const [name = user, , uid, gid] = fields;
  const hasMoreGroups = ask('id', '-G', name)?.includes(' ') ?? false;
  return { name, uid: Number(uid), gid: Number(gid), home: fields.at(-2) ?? '/', hasMoreGroups };
}

/** The account to change to, if it is not the run's own. Throws if that cannot be done. */
export function accountOf(what: string, user: string | undefined): Account | undefined {
  if (user === undefined) return undefined;
  const refusal = (cause: string, hint: string): StowlineError =>
    new StowlineError({ code: 'USER_UNAVAILABLE', message: `The ${what} is to run as ${user}, ${cause}.`, hint });
  const own = process.getuid?.();
  if (own === undefined) throw refusal('and Windows does not allow that', "Leave out 'user'.");
  const account = lookUp(user);
  if (!account) throw refusal('and there is no such account', 'Create it first, or name another.');
  if (account.uid === own) return undefined;
  if (own !== 0) throw refusal('which needs root', `Run the command as root or as ${user}.`);
  return account;
}
