import type { ContentFilter } from '../api/content-filter';
import type { OverridePropertiesOptions } from '../api/filter-options';
import { checkLineCount } from '../formats/node-limit';
import { decodeProperties, readPropertiesLines, valuesOf } from '../formats/properties';
import { editProperties, writePropertiesLines } from '../formats/properties-edit';
import { isBinary } from '../formats/text';
import { forFormat } from './for-format';
import { checkOptional, invalidOption, readChanges, readEntries } from './options';

const filter = 'overrideProperties';

export function overrideProperties(options: OverridePropertiesOptions): ContentFilter {
  const { encoding } = options;
  const changes = readChanges(filter, 'properties', options.properties);
  checkOptional(filter, 'withProperties', options.withProperties, 'function');
  checkOptional(filter, 'encoding', encoding, 'string');
  if (options.properties === undefined && options.withProperties === undefined) {
    throw invalidOption(filter, 'there is nothing to do', 'Give `properties` or `withProperties`.');
  }

  return forFormat(filter, 'properties', async (file) => {
    if (isBinary(file.bytes)) {
      file.warn(`${file.path} is binary, so its properties were not overridden.`);
      return undefined;
    }
    const decoded = await decodeProperties(file.bytes, file.path, encoding);
    checkLineCount(decoded.text, { file: file.path, limits: file.limits });
    // Java reads \uXXXX in any encoding, so only a stated encoding is trusted with other characters.
    const isWritable = encoding === undefined ? undefined : decoded.canEncode;
    let lines = editProperties(readPropertiesLines(decoded.text, file.path), changes, isWritable);
    if (options.withProperties) {
      const before = valuesOf(lines);
      const after = new Map(before);
      await options.withProperties(after);
      lines = editProperties(lines, difference(before, after, file.path), isWritable);
    }
    const text = writePropertiesLines(lines);
    return text === decoded.text ? undefined : decoded.encode(text);
  });
}

function difference(before: Map<string, string>, after: Map<string, string>, file: string): Map<string, string | null> {
  const changed = [...after].filter(([key, value]) => !before.has(key) || before.get(key) !== value);
  const changes: Map<string, string | null> = readEntries(file, 'withProperties', changed);
  for (const key of before.keys()) if (!after.has(key)) changes.set(key, null);
  return changes;
}
