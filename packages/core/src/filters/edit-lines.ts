import type { ContentFilter } from '../api/content-filter';
import type { EditLinesOptions } from '../api/filter-options';
import { lineEndingOf, splitLines } from '../formats/text';
import { checkRequired, invalidResult, kindOf } from './options';
import { textFilter } from './text-filter';

export function editLines(options: EditLinesOptions): ContentFilter {
  checkRequired('editLines', 'action', options.action, 'function');
  return textFilter((text, file) => {
    const edited = splitLines(text).map((line, index) => {
      const result = options.action(line.text, index + 1);
      if (result === null) return '';
      const lines = [result ?? line.text].flat();
      const wrong = lines.findIndex((item) => typeof item !== 'string');
      if (wrong >= 0) {
        const hint = 'Return a string, a list of strings, null to remove the line, or undefined to keep it.';
        throw invalidResult(`${file.path}:${index + 1}`, `editLines got ${kindOf(lines[wrong])} for a line`, hint);
      }
      return lines.length === 0 ? '' : lines.join(line.ending || lineEndingOf(text)) + line.ending;
    });
    return edited.join('');
  }, options);
}
