import { isAscii } from 'node:buffer';
import { multiByteReadings } from './code-pages';
import { layerSecrets } from './layers';
import { type Found, isDistinctive, SecretSearch, type Span } from './search';

export { isDistinctive };

export const hiddenText = '********';
const registryKey = Symbol.for('stowline.secrets');

/** On the global object, as a plugin may have brought its own copy of this module. */
function secrets(): Set<string> {
  const holder = globalThis as { [registryKey]?: Set<string> };
  holder[registryKey] ??= new Set();
  return holder[registryKey];
}

/** Built when it is first needed, and of this many secrets. */
let built: { readonly search: SecretSearch; size: number } | undefined;

function registeredSearch(): SecretSearch {
  if (built?.size !== secrets().size) built = { search: new SecretSearch(secrets()), size: secrets().size };
  return built.search;
}

export function registerSecret(value: string): void {
  if (value.trim() === '' || isSecret(value)) return;
  secrets().add(value);
  if (!built) return;
  built.search.add(value);
  built.size++;
}

/** For the one command whose result is the secret. */
export function forgetSecret(value: string): void {
  secrets().delete(value);
  built = undefined;
}

export function isSecret(value: string): boolean {
  return secrets().has(value);
}

export function hasSecrets(): boolean {
  return secrets().size > 0;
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

/** In the order of the text. */
export function findSecrets(text: string, strictness: Strictness): Found[] {
  if (!hasSecrets()) return [];
  return registeredSearch()
    .find(text)
    .filter(
      ({ secret, span }) =>
        isDistinctive(secret.trim()) ||
        (strictness !== 'nowhere' && standsAlone(text, span, strictness === 'word' && secret.length >= 4)),
    );
}

export function knownSecrets(): string[] {
  return [...secrets()];
}

/** `text` is the bytes as UTF-8. Its lines that show a secret in a multi-byte code page are replaced by that reading. */
function withCodePageLines(bytes: Buffer, text: string): string {
  if (isAscii(bytes)) return text;
  const searches = [registeredSearch(), layerSecrets()?.search].flatMap((one) => (one?.wideCharacters.size ? one : []));
  if (searches.length === 0) return text;
  const telling = new RegExp(`[${searches.flatMap(({ wideCharacters }) => [...wideCharacters]).join('')}]`, 'u');
  // The search lets a misread byte stand for any character, and such a find says nothing for a reading.
  const countIn = (line: string): number =>
    searches.flatMap((search) => search.find(line)).filter(({ span }) => !line.slice(...span).includes('\uFFFD'))
      .length;
  const readings = multiByteReadings(bytes).filter((reading) => telling.test(reading));
  if (readings.length === 0) return text;
  const lines = text.split('\n');
  for (const reading of readings)
    for (const [row, line] of reading.split('\n').entries())
      if (telling.test(line) && countIn(line) > countIn(lines[row] ?? '')) lines[row] = line;
  return lines.join('\n');
}

/** Good for searching in any encoding that writes ASCII as ASCII, and in UTF-16. */
export function searchableText(content: string | Uint8Array): string {
  if (typeof content === 'string') return content;
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const zero = bytes.length % 2 === 0 ? bytes.indexOf(0) : -1;
  const isWide = zero >= 0 && (bytes.readUInt16LE(0) >= 0xfeff || (zero < 2 && bytes[zero + 2] === 0));
  if (!isWide) return withCodePageLines(bytes, bytes.toString().replace(/^\uFEFF/, ''));
  const isBigEndian = bytes[0] === 0xfe || zero === 0;
  return (isBigEndian ? Buffer.from(bytes).swap16() : bytes).toString('utf16le').replace(/^\uFEFF/, '');
}

export function containsSecret(content: string | Uint8Array): boolean {
  return hasSecrets() && findSecrets(searchableText(content), 'value').length > 0;
}

/** Strict enough to refuse something for: a distinctive secret, and not as part of a path or a longer name. */
export function surelyContainsSecret(text: string): boolean {
  return findSecrets(text, 'nowhere').some(({ span }) => standsAlone(text, span, true));
}

function hide(text: string, strictness: Strictness): string {
  if (!hasSecrets()) return text;
  let result = '';
  let copied = 0;
  for (const { span } of findSecrets(text, strictness)) {
    const [start, end] = span;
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
