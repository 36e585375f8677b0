import { StowlineError } from '@stowline/core/support/entry';

export const usageCode = 'USAGE';

/** Exits with 2. */
export function usageError(message: string, hint: string): StowlineError {
  return new StowlineError({ code: usageCode, message, hint });
}

export function parseCount(what: string, text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw usageError(`${what} is '${text}'.`, 'Give a whole number, 1 or more.');
}
