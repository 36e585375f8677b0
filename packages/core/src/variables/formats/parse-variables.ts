import type { VariablesFormat } from '../../api/variables';
import { isBinary, readUserText } from '../../formats/text';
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

export function parseVariables(bytes: Buffer, format: VariablesFormat, file: string): Entry[] {
  if (isBinary(bytes)) throw malformed(file, undefined, 'this is not a text file', 'Save it as plain text, in UTF-8.');
  const parser = parsers[format];
  if (!parser) throw new Error(`The parser for ${format} has not been loaded.`);
  // Joining files leaves byte-order marks at the start of lines, and DOS tools end a file with Ctrl-Z.
  const text = readUserText(bytes, file)
    .replace(/\r\n?/g, '\n')
    .replace(/^\uFEFF+/gm, '');
  return parser(text.endsWith('\x1a') ? text.slice(0, -1) : text, file);
}
