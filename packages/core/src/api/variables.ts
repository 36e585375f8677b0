export type VariablesConfig = object;
export type VariablesProject = object;
export type TemplateFilters = object;
export const variablesConfigKinds = {};
