import type { FilteredFile } from '../api/content-filter';
import type { TemplateOptions } from '../api/variables';
import { decodeText, decodeXml } from '../formats/text';
import { throwProblems } from '../support/error';
import { formatByName, quotings, type TemplateFormat } from './quoting/quotings';
import { Skeleton, type Slot } from './quoting/skeleton';

const mostWarnings = 10;

/** For offsets that never go down, so that a file with many faults is still read only once. */
export function lineCounter(text: string): (offset: number) => number {
  let line = 1;
  let counted = 0;
  return (offset) => {
    line += text.slice(counted, offset).match(/\r\n?|\n/g)?.length ?? 0;
    counted = offset;
    return line;
  };
}

async function encodingOf(
  { bytes, path }: FilteredFile,
  slots: readonly Slot[],
  encoding?: string,
): Promise<(text: string) => boolean> {
  if (!slots.some(({ value }) => /\P{ASCII}/u.test(value))) return () => true;
  const decode = (): ReturnType<typeof decodeText> => decodeText(bytes, { file: path, encoding });
  return (await (encoding === undefined ? decodeXml(bytes, path).catch(decode) : decode())).canEncode;
}

/** Names the places, and never a value. */
async function warnOfMisread(
  skeleton: Skeleton,
  format: TemplateFormat,
  template: string,
  file: FilteredFile,
): Promise<void> {
  // Loading and running the parser of YAML is slow, and most values cannot upset it.
  const isHarmless = ({ value }: Slot): boolean =>
    /^(?:[1-9]\d{0,14}|true|false|[a-z/][\w./-]{5,})$/i.test(value) && !/^(?:TRUE|True|FALSE|False)$/.test(value);
  if (format === 'yaml' && skeleton.slots.every(isHarmless)) return;
  (await quotings[format]())(skeleton, () => true);
  const lineAt = lineCounter(template);
  const misread = skeleton.slots.filter((slot) => skeleton.misread.has(slot) || skeleton.refused.has(slot));
  for (const { name, offset } of misread.slice(0, mostWarnings)) {
    file.warn(
      `${file.path}:${lineAt(offset)}: ${format.toUpperCase()} would not read the value of '${name}' as it is. Give the template format: '${format}', or format: 'text' if that is meant.`,
    );
  }
  if (misread.length > mostWarnings)
    file.warn(`${file.path}: the same goes for ${misread.length - mostWarnings} more values.`);
}

/** Joins a template's text and its values, each written as the format needs it at its place. */
export async function writeValues(
  parts: readonly (string | Slot)[],
  template: string,
  file: FilteredFile,
  { format, encoding }: TemplateOptions,
): Promise<string> {
  if (format === undefined || parts.every((part) => typeof part === 'string')) {
    const suspected = formatByName(file.path);
    if (suspected && parts.some((part) => typeof part !== 'string'))
      await warnOfMisread(new Skeleton(parts), suspected, template, file);
    return parts.map((part) => (typeof part === 'string' ? part : part.value)).join('');
  }
  const skeleton = new Skeleton(parts);
  const text = (await quotings[format]())(skeleton, await encodingOf(file, skeleton.slots, encoding));
  const lineAt = lineCounter(template);
  throwProblems(
    skeleton.slots
      .filter((slot) => skeleton.refused.has(slot))
      .map((slot) => ({
        code: 'VALUE_UNWRITABLE',
        message: `${file.path}:${lineAt(slot.offset)}: the value of '${slot.name}' cannot be written in the format '${format}': ${skeleton.refused.get(slot)}.`,
        hint: 'Change the value, or move its placeholder to where the format can quote it.',
      })),
  );
  return text;
}
