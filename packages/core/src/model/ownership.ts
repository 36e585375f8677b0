import { StowlineError } from '../support/error';
import type { Ownership } from './declarations';

/** The next one means "leave it as it is" to `chown`. */
const largestId = 2 ** 32 - 2;

function checkedAccount(what: string, key: string, given: string | number): string | number {
  const account = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given;
  const isValid =
    typeof account === 'number'
      ? Number.isInteger(account) && account >= 0 && account <= largestId
      : /^[^-:\p{Cc}][^:\p{Cc}]*$/u.test(account);
  if (isValid) return account;
  throw new StowlineError({
    code: 'INVALID_OPTION',
    message: `The '${key}' of ${what} is ${typeof given === 'string' ? JSON.stringify(given) : given}, which is neither the name nor the number of an account.`,
    hint: "Give user and group apart, as in { owner: 'shop', group: 'shop' }.",
  });
}

/** Only the parts that are given. Names are looked up on the host, when it plans. */
export function checkedOwnership(what: string, { owner, group }: Ownership): Ownership {
  return {
    ...(owner !== undefined && { owner: checkedAccount(what, 'owner', owner) }),
    ...(group !== undefined && { group: checkedAccount(what, 'group', group) }),
  };
}
