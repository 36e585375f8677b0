import type { ContentFilter } from '../api/content-filter';
import type { FullContentOptions } from '../api/filter-options';
import { checkRequired } from './options';
import { textFilter } from './text-filter';

export function fullContent(options: FullContentOptions): ContentFilter {
  checkRequired('fullContent', 'action', options.action, 'function');
  return textFilter((text) => options.action(text), options);
}
