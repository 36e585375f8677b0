import type { ContentFilter, FilteredFile } from '../api/content-filter';
import type { TextFilterOptions } from '../api/filter-options';
import { type DecodedText, decodeText, decodeXml, isBinary } from '../formats/text';
import { checkOptional, checkRequired, invalidResult, kindOf } from './options';

/** Makes a filter of a function over text. Encoding and byte-order mark are kept, and binary files pass unchanged. */
export function textFilter(
  edit: (text: string, file: FilteredFile) => string | Promise<string>,
  options: TextFilterOptions = {},
): ContentFilter {
  const { encoding } = options;
  checkRequired('textFilter', 'edit', edit, 'function');
  checkOptional('filter', 'encoding', encoding, 'string');
  return async (file) => {
    const decoded = await decodeIfText(file, encoding);
    if (!decoded) return undefined;
    const edited: unknown = await edit(decoded.text, file);
    if (typeof edited !== 'string') {
      const hint = 'Return the new text, or the text that you got to leave the file as it is.';
      throw invalidResult(file.path, `a filter returned ${kindOf(edited)} instead of text`, hint);
    }
    return edited === decoded.text ? undefined : decoded.encode(edited);
  };
}

async function decodeIfText({ bytes, path }: FilteredFile, encoding?: string): Promise<DecodedText | undefined> {
  const decode = (): Promise<DecodedText> => decodeText(bytes, { file: path, encoding });
  if (isBinary(bytes)) {
    // Without a byte-order mark, UTF-16 in a script other than Latin cannot be told from binary data.
    if (!/^utf-?16/i.test(encoding ?? '') || bytes.length % 2 !== 0) return undefined;
    const decoded = await decode();
    return decoded.text.includes('\0') ? undefined : decoded;
  }
  // An XML declaration decides how new text must be written, unless it is wrong or itself a placeholder.
  return encoding === undefined ? decodeXml(bytes, path).catch(decode) : decode();
}
