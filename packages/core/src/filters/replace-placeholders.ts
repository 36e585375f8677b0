import type { ContentFilter, FilteredFile } from '../api/content-filter';
import type { ReplacePlaceholdersOptions } from '../api/filter-options';
import { lineAt } from '../formats/text';
import { throwProblems } from '../support/error';
import { containsSecret } from '../support/secrets/registry';
import { checkOptional, readValues } from './options';
import { textFilter } from './text-filter';

const filter = 'replacePlaceholders';
const maxReported = 20;

/** Other text between the tokens is not shown: it could be part of a password. */
const plainName = /^[\p{L}\d_][\p{L}\d_.-]{0,99}$/u;

export function replacePlaceholders(options: ReplacePlaceholdersOptions): ContentFilter {
  const { beginToken = '<@', endToken = '@>', strict = false } = options;
  const values = readValues(filter, 'placeholders', options.placeholders);
  checkOptional(filter, 'beginToken', beginToken, 'string');
  checkOptional(filter, 'endToken', endToken, 'string');
  checkOptional(filter, 'strict', strict, 'boolean');

  return textFilter((text, file) => {
    const unknown = new Map<string, number>();
    let result = '';
    let copied = 0;
    let start = text.indexOf(beginToken);
    while (start >= 0) {
      const end = text.indexOf(endToken, start + beginToken.length);
      if (end < 0) break;
      // The nearest opening token counts, so that a stray one before it does no harm.
      start = text.lastIndexOf(beginToken, end - beginToken.length);
      const name = text.slice(start + beginToken.length, end);
      const isOneLine = !/[\r\n]/.test(name);
      const value = isOneLine ? values.get(name) : undefined;
      if (value !== undefined) {
        if (containsSecret(value)) file.markSecret(value);
        result += text.slice(copied, start) + value;
        copied = end + endToken.length;
      } else if (isOneLine && name !== '' && !unknown.has(name)) {
        // With equal tokens, the text between two placeholders looks like one too.
        if (beginToken !== endToken || plainName.test(name)) unknown.set(name, start);
      }
      start = text.indexOf(beginToken, Math.max(copied, start + 1));
    }
    reportUnknown(unknown, text, file, strict);
    return result + text.slice(copied);
  }, options);
}

/** Each name is reported once, where it first stands. */
function reportUnknown(unknown: ReadonlyMap<string, number>, text: string, file: FilteredFile, strict: boolean): void {
  const messages = [...unknown].slice(0, maxReported).map(([name, offset]) => {
    const subject = plainName.test(name) ? `the placeholder ${name}` : 'a placeholder';
    return `${file.path}:${lineAt(text, offset)}: ${subject} has no value.`;
  });
  if (unknown.size > maxReported) {
    messages.push(`${file.path}: ${unknown.size - maxReported} more placeholders have no value.`);
  }
  const hint = 'Add it to `placeholders`, correct its name, or exclude the file from the filter.';
  if (strict) throwProblems(messages.map((message) => ({ code: 'PLACEHOLDER_UNKNOWN', message, hint })));
  else for (const message of messages) file.warn(message);
}
