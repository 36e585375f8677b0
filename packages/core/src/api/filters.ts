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
  /** Declares a filter of your own. */
  add(
    name: string,
    options: DestinationSelection & {
      /** Returns a file's new bytes. `textFilter` makes one that works on text. */
      readonly filter: ContentFilter;
    },
  ): void;
  /** Sets and removes keys of a Java properties file. */
  overrideProperties(name: string, options: DestinationSelection & OverridePropertiesOptions): void;
  /** Fills in placeholders such as `<@NAME@>`, with no escaping. */
  replacePlaceholders(name: string, options: DestinationSelection & ReplacePlaceholdersOptions): void;
  /** Edits XML by XPath, and keeps every other byte. */
  xmlContent(name: string, options: DestinationSelection & XmlContentOptions): void;
  /** Sets and removes values of a YAML file, and keeps its comments and layout. */
  yamlContent(name: string, options: DestinationSelection & YamlContentOptions): void;
  /** Sets and removes values of a JSON file, and keeps its comments and layout. */
  jsonContent(name: string, options: DestinationSelection & JsonContentOptions): void;
  /** Sets and removes values of a TOML file, and keeps its comments and layout. */
  tomlContent(name: string, options: DestinationSelection & TomlContentOptions): void;
  /** Sets and removes values of an INI file, and keeps its comments and layout. */
  iniContent(name: string, options: DestinationSelection & IniContentOptions): void;
  /** Sets and removes variables of a `.env` file, and keeps its comments and layout. */
  envContent(name: string, options: DestinationSelection & EnvContentOptions): void;
  /** Changes a text line by line. */
  editLines(name: string, options: DestinationSelection & EditLinesOptions): void;
  /** Changes a text as a whole. */
  fullContent(name: string, options: DestinationSelection & FullContentOptions): void;
}
