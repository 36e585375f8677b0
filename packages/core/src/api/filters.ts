import type { ContentFilter } from './content-filter';
import type { Declarations } from './declarations';
import type {
  EditLinesOptions,
  FullContentOptions,
  OverridePropertiesOptions,
  ReplacePlaceholdersOptions,
  XmlContentOptions,
} from './filter-options';
import type { DestinationSelection } from './selection';
import type { TemplateFilters } from './variables';

export interface Filters extends Declarations, TemplateFilters {
  add(name: string, options: DestinationSelection & { readonly filter: ContentFilter }): void;
  overrideProperties(name: string, options: DestinationSelection & OverridePropertiesOptions): void;
  replacePlaceholders(name: string, options: DestinationSelection & ReplacePlaceholdersOptions): void;
  xmlContent(name: string, options: DestinationSelection & XmlContentOptions): void;
  editLines(name: string, options: DestinationSelection & EditLinesOptions): void;
  fullContent(name: string, options: DestinationSelection & FullContentOptions): void;
}
