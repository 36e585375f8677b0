import { type Span, secretPattern } from './secret-pattern';

export const hiddenText = '********';
const registryKey = Symbol.for('stowline.secrets');

/** On the global object, as a plugin may have brought its own copy of this module. */
function secrets(): Set<string> {
  const holder = globalThis as { [registryKey]?: Set<string> };
  holder[registryKey] ??= new Set();
  return holder[registryKey];
}

export function registerSecret(value: string): void {
  if (value.trim() !== '') secrets().add(value);
}

/** For the one command whose result is the secret. */
export function forgetSecret(value: string): void {
  secrets().delete(value);
}

export function isSecret(value: string): boolean {
  return secrets().has(value);
}

export function hasSecrets(): boolean {
  return secrets().size > 0;
}

/** A short text, a plain word or a number also turns up where it is not the secret. */
export function isDistinctive(secret: string): boolean {
  return secret.length >= 12 || (secret.length >= 6 && !/^(\p{Lu}?\p{Ll}+|\p{Lu}+|\d+)$/u.test(secret));
}

/** Where a secret that is not distinctive counts as one: nowhere, as a whole value, or as a word too. */
type Strictness = 'nowhere' | 'value' | 'word';

/** What stands before and after a whole value: in an assignment or in quotes, after a bare key, in a login, in a command. */
const valuePositions: readonly (readonly [RegExp, RegExp])[] = [
  [/(?:^|[=>'"(\r\n]|[\w'"]:)[ \t]*$/, /^(?:[ \t]*(?:$|[\r\n#])|['"<;&,)])/],
  [/(?:^|[\r\n])[ \t]*[^\s#]+[ \t]+$/, /^[ \t]*(?:$|[\r\n])/],
  [/\w[:/]$/, /^@/],
  [/(?:password|passwd|pwd|secret|token)[ \t]*[=: ][ \t]*$/i, /^(?:$|[\s;])/],
];
const beforeWord = /(?:[\p{L}\d_/\\.-]|(?:^|\s|\.\w+):)$/u;
const afterWord = /^(?:[\p{L}\d_/\\-]|[.:][\p{L}\d])/u;

function standsAlone(text: string, [start, end]: Span, asWord: boolean): boolean {
  const before = text.slice(Math.max(0, start - 200), start);
  const after = text.slice(end, end + 40);
  if (valuePositions.some(([opens, closes]) => closes.test(after) && opens.test(before))) return true;
  return asWord && !beforeWord.test(before) && !afterWord.test(after);
}

/** What base64 makes of a text at each of its three alignments, less the characters that depend on its neighbours. */
function base64Forms(secret: string): string[] {
  const bytes = Buffer.from(secret);
  return [0, 1, 2].map((lead) =>
    Buffer.concat([Buffer.alloc(lead), bytes])
      .toString('base64')
      .slice(Math.ceil((lead * 4) / 3), Math.floor(((lead + bytes.length) * 4) / 3)),
  );
}

const searches = new Map<string, (text: string) => Span[]>();

/** Finds a secret wherever it stands: escaped, and if it is distinctive, also line by line and in base64. */
export function findSecret(secret: string, text: string): Span[] {
  let search = searches.get(secret);
  if (!search) {
    const lines = secret.split(/[\r\n]+/).map((line) => line.trim());
    const parts = lines.filter((line) => isDistinctive(line) && !/^-----.*-----$/.test(line));
    const forms = new Set([secret.trim(), ...parts, ...(isDistinctive(secret) ? base64Forms(secret) : [])]);
    const patterns = [...forms].map(secretPattern);
    search = (searched) => patterns.flatMap((pattern) => pattern(searched));
    searches.set(secret, search);
  }
  return search(text);
}

export function secretSpans(text: string, strictness: Strictness, among: Iterable<string> = secrets()): Span[] {
  return [...among].flatMap((secret) => {
    if (isDistinctive(secret.trim())) return findSecret(secret, text);
    if (strictness === 'nowhere') return [];
    const asWord = strictness === 'word' && secret.length >= 4;
    return findSecret(secret, text).filter((span) => standsAlone(text, span, asWord));
  });
}

export function knownSecrets(): string[] {
  return [...secrets()];
}

/** Good for searching in any encoding that writes ASCII as ASCII, and in UTF-16. */
export function searchableText(content: string | Uint8Array): string {
  if (typeof content === 'string') return content;
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const zero = bytes.length % 2 === 0 ? bytes.indexOf(0) : -1;
  const isWide = zero >= 0 && (bytes.readUInt16LE(0) >= 0xfeff || (zero < 2 && bytes[zero + 2] === 0));
  if (!isWide) return bytes.toString().replace(/^\uFEFF/, '');
  const isBigEndian = bytes[0] === 0xfe || zero === 0;
  return (isBigEndian ? Buffer.from(bytes).swap16() : bytes).toString('utf16le').replace(/^\uFEFF/, '');
}

export function containsSecret(content: string | Uint8Array): boolean {
  return hasSecrets() && secretSpans(searchableText(content), 'value').length > 0;
}

/** Strict enough to refuse something for: a distinctive secret, and not as part of a path or a longer name. */
export function surelyContainsSecret(text: string): boolean {
  return secretSpans(text, 'nowhere').some((span) => standsAlone(text, span, true));
}

function hide(text: string, strictness: Strictness): string {
  if (!hasSecrets()) return text;
  let result = '';
  let copied = 0;
  for (const [start, end] of secretSpans(text, strictness).sort((a, b) => a[0] - b[0])) {
    if (start >= copied) result += text.slice(copied, start) + hiddenText;
    copied = Math.max(copied, end);
  }
  return result + text.slice(copied);
}

/** Everything that is shown to a person goes through here. */
export function redact(text: string): string {
  return hide(text, 'word');
}

const identifyingKeys = new Set(
  'action code command component environment file from host hostType kind location module name org origin other outcome path phase revision state task to type'.split(
    ' ',
  ),
);

/** A replacer for `JSON.stringify`. Programs rely on paths, names and codes, so a password `shop` leaves those whole. */
export function redactField(key: string, value: unknown): unknown {
  return typeof value === 'string' ? hide(value, identifyingKeys.has(key) ? 'nowhere' : 'word') : value;
}
