import type { ContentFilter } from '../api/content-filter';
import type { EditLinesOptions } from '../api/filter-options';
import { checkLineCount } from '../formats/node-limit';
import { lineEndingOf, splitLines } from '../formats/text';
import { checkRequired, invalidResult, kindOf } from './options';
import { textFilter } from './text-filter';

export function editLines(options: EditLinesOptions): ContentFilter {
  checkRequired('editLines', 'action', options.action, 'function');
  return textFilter((text, file) => {
    checkLineCount(text, { file: file.path, limits: file.limits }, 1);
    const edited = splitLines(text).map((line, index) => {
      const result = options.action(line.text, index + 1);
      if (result === null) return '';
      const lines = [result ?? line.text].flat();
      const wrong = lines.findIndex((item) => typeof item !== 'string');
      if (wrong >= 0) {
        // A promise that fails later must not end the process before this error is told.
        Promise.resolve(lines[wrong]).catch(() => undefined);
        const hint =
          'Return a string, a list of strings, null to remove the line, or undefined to keep it. To await something, use fullContent.';
        throw invalidResult(`${file.path}:${index + 1}`, `editLines got ${kindOf(lines[wrong])} for a line`, hint);
      }
      return lines.length === 0 ? '' : lines.join(line.ending || lineEndingOf(text)) + line.ending;
    });
    return edited.join('');
  }, options);
}
