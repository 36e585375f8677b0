import type { ContentFilter } from './content-filter';
import type { Declarations } from './declarations';
import type {
  EditLinesOptions,
  EnvContentOptions,
  FullContentOptions,
  IniContentOptions,
  JsonContentOptions,
  OverridePropertiesOptions,
  ReplacePlaceholdersOptions,
  TomlContentOptions,
  XmlContentOptions,
  YamlContentOptions,
} from './filter-options';
import type { DestinationSelection } from './selection';
import type { TemplateFilters } from './variables';

export interface Filters extends Declarations, TemplateFilters {
  add(name: string, options: DestinationSelection & { readonly filter: ContentFilter }): void;
  overrideProperties(name: string, options: DestinationSelection & OverridePropertiesOptions): void;
  replacePlaceholders(name: string, options: DestinationSelection & ReplacePlaceholdersOptions): void;
  xmlContent(name: string, options: DestinationSelection & XmlContentOptions): void;
  yamlContent(name: string, options: DestinationSelection & YamlContentOptions): void;
  jsonContent(name: string, options: DestinationSelection & JsonContentOptions): void;
  tomlContent(name: string, options: DestinationSelection & TomlContentOptions): void;
  iniContent(name: string, options: DestinationSelection & IniContentOptions): void;
  envContent(name: string, options: DestinationSelection & EnvContentOptions): void;
  editLines(name: string, options: DestinationSelection & EditLinesOptions): void;
  fullContent(name: string, options: DestinationSelection & FullContentOptions): void;
}
