import { suggest } from 'stowline';

/**
 * Says what is wrong with a setting, as scripts run without a type check. No check repeats a value, which may be a
 * password in the wrong place.
 */
export type Check = (value: unknown, name: string) => string[];
export type Checks<Settings> = { readonly [Key in keyof Settings]-?: Check };

export function isGroup(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function mustBe(what: string, isValid: (value: unknown) => boolean): Check {
  return (value, name) => (isValid(value) ? [] : [`'${name}' must be ${what}.`]);
}

export function matching(what: string, pattern: RegExp): Check {
  return mustBe(what, (value) => typeof value === 'string' && pattern.test(value));
}

export function oneOf(...names: string[]): Check {
  return mustBe(`one of ${names.join(', ')}`, (value) => names.includes(value as string));
}

function wholeNumber(what: string, most: number): Check {
  return mustBe(what, (value) => {
    const isNumeric = typeof value === 'number' || typeof value === 'string';
    return isNumeric && /^[1-9]\d*$/.test(String(value)) && Number(value) <= most;
  });
}

export const text = matching('a text that is not empty', /./s);
export const flag = mustBe('true or false', (value) => typeof value === 'boolean');
export const port = wholeNumber('a port from 1 to 65535', 65_535);
export const count = wholeNumber('a whole number above 0', Number.MAX_SAFE_INTEGER);
export const scalar = mustBe('a text, a number or a boolean', (value) =>
  /^(string|number|boolean)$/.test(typeof value),
);
export const anything: Check = () => [];
// These go into httpd.conf, tnsnames.ora, paths and lists, none of which has an escape.
export const word = matching("a name of letters, digits, '_', '.' and '-'", /^\w[\w.-]*$/);
export const hostName = matching('a host name or an IP address', /^(\w[\w.-]*|\[?[\da-f]*:[\da-f:.]*:[\da-f.]*]?)$/i);
export const url = matching('an http or https URL', /^https?:\/\/[^\s;,]+$/);

export function listOf(check: Check): Check {
  return (value, name) =>
    Array.isArray(value) ? value.flatMap((item, at) => check(item, `${name}[${at}]`)) : [`'${name}' must be a list.`];
}

function entriesCheck(checkEntry: (key: string, value: unknown, path: string) => string[]): Check {
  return (value, name) => {
    if (!isGroup(value)) return [`'${name}' must be an object.`];
    return Object.entries(value).flatMap(([key, item]) =>
      item === undefined ? [] : checkEntry(key, item, name ? `${name}.${key}` : key),
    );
  };
}

export function mapOf(check: Check, checkKey: Check = anything): Check {
  return entriesCheck((key, value, path) => [...checkKey(key, path), ...check(value, path)]);
}

export function group<Settings>(checks: Checks<Settings>): Check {
  const known = new Map<string, Check>(Object.entries(checks));
  return entriesCheck(
    (key, value, path) => known.get(key)?.(value, path) ?? [`there is no '${path}'. ${suggest(key, known.keys())}`],
  );
}
