import { isUtf8 } from 'node:buffer';
import type { VariablesFormat } from '../../api/variables';
import { isBinary, readUserText } from '../../formats/text';
import { type Codec, latin1, windows1252 } from '../../support/codecs';
import { StowlineError } from '../../support/error';
import { type Entry, malformed } from './entry';
import { parseEnv } from './parse-env';
import { parseJson } from './parse-json';
import { parsePropertiesEntries } from './parse-properties-entries';

type Parser = (text: string, file: string) => Entry[];

export const formats: readonly VariablesFormat[] = ['properties', 'json', 'yaml', 'env'];
const largestFile = 4 * 2 ** 20;
const parsers: Partial<Record<VariablesFormat, Parser>> = {
  properties: parsePropertiesEntries,
  json: parseJson,
  env: parseEnv,
};

/** Comes before parsing YAML, whose package is too slow to load for every run. */
export async function loadYaml(): Promise<void> {
  parsers.yaml ??= (await import('./parse-yaml')).parseYaml;
}

export function formatOf(path: string): VariablesFormat | undefined {
  const name = path.toLowerCase().replace(/\.yml$/, '.yaml');
  return (
    formats.find((format) => name.endsWith(`.${format}`)) ?? (/(^|[/\\])\.env\.[^/\\]*$/.test(name) ? 'env' : undefined)
  );
}

export function unknownFormat(file: string): StowlineError {
  return malformed(
    file,
    undefined,
    'its name does not tell its format',
    `Set the layer's 'format': ${formats.join(', ')}.`,
  );
}

export function checkSize(bytes: number, file: string): void {
  if (bytes <= largestFile) return;
  const message = `${file} is larger than 4 MiB, the limit for a file of variables.`;
  throw new StowlineError({
    code: 'LIMIT_EXCEEDED',
    message,
    hint: 'Check that it is the file you mean, or split it.',
  });
}

/**
 * Western text seldom has three accented letters in a row. Cyrillic or Chinese nearly always does when it is read as
 * Windows-1252. Japanese has pairs that open with a rare symbol, or with a byte that Windows-1252 lacks.
 */
const foreignBytes =
  /[\x80-\xff]{3,}|(?:[\x81-\x83\x88\x89][@-\xfc]){2,}|(?<![\x80-\xff])[\x81\x8d\x8f\x90\x9d][@-\xfc]/g;

/** Such a value would be deployed garbled. */
function refuseOtherCodePage(entries: readonly Entry[], bytes: Buffer, file: string): void {
  const runs = (bytes.toString('latin1').match(foreignBytes) ?? []).map((run) => latin1.encode(run));
  if (runs.every((run) => isUtf8(run))) return;
  // By their first two bytes beyond ASCII: a trail byte may be a backslash, which a parser drops.
  const startOf = (text: string): string => text.replace(/\p{ASCII}/gu, '').slice(0, 2);
  const garbled = new Set(runs.filter((run) => !isUtf8(run)).map((run) => startOf(windows1252.decode(run))));
  const isGarbled = (text: string): boolean => {
    const beyond = text.replace(/\p{ASCII}/gu, '');
    return beyond.split('').some((character, at) => garbled.has(character) || garbled.has(beyond.slice(at, at + 2)));
  };
  const entry = entries.find(({ name, value }) => isGarbled(name + value));
  if (!entry) return;
  const hint = "Save the file as UTF-8, or set the layer's 'encoding', such as 'windows-1251' or 'shift_jis'.";
  throw malformed(file, entry.line, `'${entry.name}' is not UTF-8, and does not look like Windows-1252 either`, hint);
}

export function parseVariables(bytes: Buffer, format: VariablesFormat, file: string, codec?: Codec): Entry[] {
  if (isBinary(bytes)) throw malformed(file, undefined, 'this is not a text file', 'Save it as plain text, in UTF-8.');
  const parser = parsers[format];
  if (!parser) throw new Error(`The parser for ${format} has not been loaded.`);
  // Joining files leaves byte-order marks at the start of lines, and DOS tools end a file with Ctrl-Z.
  const text = readUserText(bytes, file, codec)
    .replace(/\r\n?/g, '\n')
    .replace(/^\uFEFF+/gm, '');
  const entries = parser(text.endsWith('\x1a') ? text.slice(0, -1) : text, file);
  if (!codec && !isUtf8(bytes)) refuseOtherCodePage(entries, bytes, file);
  return entries;
}
