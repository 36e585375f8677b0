import type { ContentFilter, FilteredFile } from '../api/content-filter';
import type { Format } from '../formats/document/syntax';
import { likelyFormatsOf, loadSyntax, plainFormatOf } from '../formats/format-of';
import { asBuffer, decodeText, withLineFeeds } from '../formats/text';
import { isStowlineError } from '../support/error';

const filterFor: Readonly<Record<Format, string>> = {
  properties: 'overrideProperties',
  XML: 'xmlContent',
  YAML: 'yamlContent',
  JSON: 'jsonContent',
  TOML: 'tomlContent',
  INI: 'iniContent',
  '.env': 'envContent',
};

async function parsesAs(format: Format, bytes: Uint8Array, { path: file, limits }: FilteredFile): Promise<boolean> {
  const { parseDocument } = await import('../formats/document/parse');
  try {
    parseDocument(await loadSyntax(format), withLineFeeds((await decodeText(bytes, { file })).text), { file, limits });
    return true;
  } catch (error) {
    if (isStowlineError(error)) return false;
    throw error;
  }
}

/** For a name such as `app.conf`. TOML and INI look too much alike, and like properties, to be told by their content. */
async function guessFormat(file: FilteredFile, start: string, expected: Format): Promise<Format> {
  const [likely] = likelyFormatsOf(file.path, start);
  const isOther = likely && likely !== expected && likely !== 'TOML';
  // JSON is YAML too, and a value of INI may go on in indented lines.
  const mayBeBoth = (expected === 'YAML' && likely === 'JSON') || (expected === 'INI' && /^\[/m.test(start));
  return isOther && !mayBeBoth && (await parsesAs(likely, file.bytes, file)) ? likely : expected;
}

/** On a file that is plainly of another format, the filter warns, and its result is taken only if it breaks nothing. */
export function forFormat(name: string, format: Format, filter: ContentFilter): ContentFilter {
  return async (file) => {
    const start = asBuffer(file.bytes).toString('utf8', 0, 1024);
    const actual = plainFormatOf(file.path, start) ?? (await guessFormat(file, start, format));
    if (actual === format) return filter(file);
    const warn = (outcome: string): void =>
      file.warn(`${file.path} is ${actual}, and ${name} is for ${format}${outcome}. Use ${filterFor[actual]}.`);
    const wasReadable = await parsesAs(actual, file.bytes, file);
    try {
      const result = await filter(file);
      if (!result || !wasReadable || (await parsesAs(actual, result, file))) {
        warn('');
        return result;
      }
    } catch (error) {
      if (!isStowlineError(error) || !/_MALFORMED$|^DOCUMENT_EDIT_INVALID$/.test(error.code)) throw error;
    }
    warn(', so the file is left as it is');
    return undefined;
  };
}
