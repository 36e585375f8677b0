import type { ContentFilter } from '../api/content-filter';
import type { Filters } from '../api/filters';
import type { DestinationSelection } from '../api/selection';
import { envContent, iniContent, jsonContent, tomlContent, yamlContent } from '../filters/document-content';
import { editLines } from '../filters/edit-lines';
import { fullContent } from '../filters/full-content';
import { overrideProperties } from '../filters/override-properties';
import { replacePlaceholders } from '../filters/replace-placeholders';
import { xmlContent } from '../filters/xml-content';
import { checkOptions } from '../support/check-options';
import type { ProjectDeclarations } from './declarations';
import { destinationOf, selectionKinds } from './destination';
import type { PathBases } from './file-sets';

export function createFilters({ filters }: ProjectDeclarations, bases: PathBases): Filters {
  const add: Filters['add'] = (name, options) => {
    checkOptions(`the filter '${name}'`, options, { ...selectionKinds, filter: 'function!' });
    filters.add(name, { ...destinationOf(options, bases), filter: options.filter });
  };
  const builtIn =
    <Options>(create: (options: Options) => ContentFilter) =>
    (name: string, options: DestinationSelection & Options): void => {
      const { dir, include, exclude, optional, ...own } = options ?? {};
      add(name, { dir, include, exclude, optional, filter: create(own as Options) });
    };
  return filters.container<Partial<Filters>>({
    add,
    overrideProperties: builtIn(overrideProperties),
    replacePlaceholders: builtIn(replacePlaceholders),
    xmlContent: builtIn(xmlContent),
    yamlContent: builtIn(yamlContent),
    jsonContent: builtIn(jsonContent),
    tomlContent: builtIn(tomlContent),
    iniContent: builtIn(iniContent),
    envContent: builtIn(envContent),
    editLines: builtIn(editLines),
    fullContent: builtIn(fullContent),
  }) as Filters;
}
