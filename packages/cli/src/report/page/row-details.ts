import type { Row } from '../report-data';
import { badge, element, remark } from './elements';
import type { Folder } from './folders';
import type { Model } from './model';
import { countBadges } from './row-list';

const lineClasses: Readonly<Record<string, string>> = { '+': 'good', '-': 'danger', ' ': 'same' };

function diffView(diff: string): HTMLElement {
  const lines = diff.split('\n');
  // A carriage return is worth showing only where some lines have one and others do not.
  const isCrLf = lines.every((line) => !lineClasses[line.charAt(0)] || line.endsWith('\r'));
  let numbers: { old: number; next: number } | undefined;
  const shown = lines.map((line) => {
    const sign = line.charAt(0);
    const hunk = /^@@ -(\d+),\d+ \+(\d+)/.exec(line);
    if (hunk) numbers = { old: Number(hunk[1]), next: Number(hunk[2]) };
    const gutter = (side: 'old' | 'next', signs: readonly string[]): HTMLElement =>
      element('i', { 'aria-hidden': 'true' }, numbers && signs.includes(sign) && String(numbers[side]++));
    return element(
      'div',
      { class: `line ${lineClasses[sign] ?? 'meta'}` },
      gutter('old', ['-', ' ']),
      gutter('next', ['+', ' ']),
      element('span', {}, isCrLf ? line.replace(/\r$/, '') : line.replace(/\r$/, '␍')),
    );
  });
  return element('div', { class: 'diff' }, ...shown);
}

export function folderDetails(folder: Folder, model: Model): HTMLElement {
  const counts = element('p', {}, ...countBadges(folder, model));
  return element('article', { class: 'about' }, element('h3', {}, folder.path), counts);
}

/** All that is known of one path. */
export function rowDetails(row: Row, model: Model): HTMLElement {
  const categories = model.categoriesOf(row);
  const note = [categories[0]?.concern, row.note].filter(Boolean).join(' ');
  return element(
    'article',
    {},
    element(
      'div',
      { class: 'about' },
      element('h3', {}, model.shortPath(row.path)),
      element(
        'p',
        { class: 'remark' },
        ...categories.map(badge),
        [row.type, row.task, row.access].filter(Boolean).join(' · '),
      ),
      note !== '' && element('p', {}, note),
      row.diff === undefined &&
        remark(`This diff is left out. 'deploy ${model.data.command === 'plan' ? 'plan --diff' : 'diff'}' prints it.`),
    ),
    row.diff && diffView(row.diff),
  );
}
