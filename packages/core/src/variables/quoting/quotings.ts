import type { TemplateOptions } from '../../api/variables';
import { escapeValue } from '../../formats/properties';
import type { Quoting } from './skeleton';

export type TemplateFormat = NonNullable<TemplateOptions['format']>;

export const quotings: Readonly<Record<TemplateFormat, () => Promise<Quoting>>> = {
  properties: async () => (skeleton) => skeleton.escape(skeleton.text, (value) => escapeValue(value)),
  json: async () => (await import('./json')).json,
  xml: async () => (await import('./xml')).xml,
  yaml: async () => (await import('./yaml')).yaml,
  toml: async () => (await import('./toml')).toml,
  shell: async () => (await import('./shell')).shell,
  env: async () => (await import('./env')).env,
  text: async () => (skeleton) => skeleton.fill(skeleton.text),
};

/** The format that a template without one is checked against. */
export function formatByName(path: string): TemplateFormat | undefined {
  const extension = /\.(ya?ml|json|xml|toml)$/i.exec(path)?.[1]?.toLowerCase();
  return extension === 'yml' ? 'yaml' : (extension as TemplateFormat | undefined);
}
